// Package student is your solution to the lab on page pools. README.md says what to do.
package student

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/labs/pagepools"
	"github.com/smplab/smplab/locks"
)

// Solution is what the grader calls.
var Solution = pagepools.Solution{NewPool: newPool}

type page struct {
	hw.Record
	next hw.Ref[page] // guarded by the lock of the list that it is in
}

// A list is a stack of free pages.
type list struct {
	lock  *locks.Spin
	head  hw.Ref[page] `guardedby:"lock"`
	count hw.Int       `guardedby:"lock"`
}

func (l *list) pushLocked(c *hw.Context, pg *page) {
	pg.next.Store(c, l.head.Load(c))
	l.head.Store(c, pg)
	l.count.Bump(c, 1)
}

// popLocked returns nil if the list is empty.
func (l *list) popLocked(c *hw.Context) *page {
	pg := l.head.Load(c)
	if pg != nil {
		l.head.Store(c, pg.next.Load(c))
		l.count.Bump(c, -1)
	}
	return pg
}

// pokeIn is pushLocked for use before the machine runs.
func (l *list) pokeIn(m *hw.Machine, pg *page) {
	pg.next.Poke(m, l.head.Peek(m))
	l.head.Poke(m, pg)
	l.count.Poke(m, l.count.Peek(m)+1)
}

// A pool has one list for all CPUs. It is right, and does not scale.
type pool struct {
	pages *hw.Table[page]
	free  *list
}

func newPool(sub *locks.Subsystem, pages int) pagepools.Pool {
	m := sub.Scheme().Machine()
	p := &pool{hw.NewTable[page](m, "link", pages), hw.NewVar[list](m, "free")}
	p.free.lock = sub.NewSpin(locks.Class{Name: "FREE_LIST", Guards: "a list of free pages"}, 0)
	for _, pg := range p.pages.All() {
		p.free.pokeIn(m, pg)
	}
	return p
}

func (p *pool) Get(c *hw.Context) (int, bool) {
	p.free.lock.Acquire(c)
	pg := p.free.popLocked(c)
	p.free.lock.Release(c)
	if pg == nil {
		return 0, false
	}
	return pg.Index(), true
}

func (p *pool) Put(c *hw.Context, pages []int) {
	p.free.lock.Acquire(c)
	for _, number := range pages {
		p.free.pushLocked(c, p.pages.At(number))
	}
	p.free.lock.Release(c)
}
