// Package student is your solution to the lab on the buffer cache. README.md says what to do.
package student

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/labs/buffercache"
	"github.com/smplab/smplab/locks"
)

// Solution is what the grader calls.
var Solution = buffercache.Solution{NewIndex: newIndex}

// An index keeps all buffers in one list, most recently used first, under one
// lock. It is right, and does not scale.
type index struct {
	lock    *locks.Spin
	head    hw.Ref[buffer] `guardedby:"lock"`
	buffers *hw.Table[buffer]
}

// A buffer is guarded by the lock of the index.
type buffer struct {
	hw.Record
	block hw.Int // noBlock until it is first used
	users hw.Int
	next  hw.Ref[buffer]
}

const noBlock = -1

func newIndex(sub *locks.Subsystem, buffers int) buffercache.Index {
	m := sub.Scheme().Machine()
	x := hw.NewVar[index](m, "index")
	x.lock = sub.NewSpin(locks.Class{Name: "INDEX", Guards: "which buffer has which block"}, 0)
	x.buffers = hw.NewTable[buffer](m, "entry", buffers)
	for _, b := range x.buffers.All() {
		b.block.Poke(m, noBlock)
		b.next.Poke(m, x.head.Peek(m))
		x.head.Poke(m, b)
	}
	return x
}

func (x *index) Hold(c *hw.Context, block int) (int, bool) {
	x.lock.Acquire(c)
	b := x.findLocked(c, block)
	if b != nil {
		b.block.Store(c, block)
		b.users.Bump(c, 1)
	}
	x.lock.Release(c)
	if b == nil {
		return 0, false
	}
	return b.Index(), true
}

// findLocked returns the buffer that has a block, or else the last that has no user, or nil.
func (x *index) findLocked(c *hw.Context, block int) (victim *buffer) {
	for b := x.head.Load(c); b != nil; b = b.next.Load(c) {
		if b.block.Load(c) == block {
			return b
		}
		if b.users.Load(c) == 0 {
			victim = b
		}
	}
	return victim
}

func (x *index) Drop(c *hw.Context, number int) {
	b := x.buffers.At(number)
	x.lock.Acquire(c)
	if b.users.Bump(c, -1) == 0 {
		unlink(c, x.head, b)
		b.next.Store(c, x.head.Load(c))
		x.head.Store(c, b)
	}
	x.lock.Release(c)
}

// unlink takes b out of the list that starts at link. The caller holds that list's lock.
func unlink(c *hw.Context, link hw.Ref[buffer], b *buffer) {
	for at := link.Load(c); at != b; at = link.Load(c) {
		link = at.next
	}
	link.Store(c, b.next.Load(c))
}
