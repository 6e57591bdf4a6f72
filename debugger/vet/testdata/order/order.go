package order // want package:"locking"

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
)

type inverted struct{ a, b *locks.Spin }

func (x *inverted) AB(c *hw.Context) { x.a.Acquire(c); x.b.Acquire(c); x.b.Release(c); x.a.Release(c) }
func (x *inverted) BA(c *hw.Context) {
	x.b.Acquire(c)
	x.a.Acquire(c) // want "2 locks are taken in a circle"
	x.a.Release(c)
	x.b.Release(c)
}

type mended struct{ a, b *locks.Spin }

func (x *mended) AB(c *hw.Context) { both(c, x.a, x.b) }
func (x *mended) BA(c *hw.Context) { x.b.Acquire(c); x.b.Release(c); pass(c, x.a) }

// Swap drops its caller's lock first, so it makes no edge from b to a.
func (x *mended) Swap(c *hw.Context)          { x.b.Acquire(c); x.dropAndRetake(c); x.b.Release(c) }
func (x *mended) dropAndRetake(c *hw.Context) { x.b.Release(c); pass(c, x.a); x.b.Acquire(c) }

func pass(c *hw.Context, l locks.Locker) { l.Acquire(c); l.Release(c) }

func both(c *hw.Context, first, second locks.Locker) {
	first.Acquire(c)
	pass(c, second) // want "2 locks.*\\n.*order.Threads.left"
	first.Release(c)
}

func with(c *hw.Context, l locks.Locker, section func()) {
	l.Acquire(c)
	defer l.Release(c)
	section()
}

func Threads(m *hw.Machine, sub *locks.Subsystem) {
	left, right := sub.NewSpin(locks.Class{}, 0), sub.NewSpin(locks.Class{}, 1)
	m.Boot(func(c *hw.Context) {
		if c.CPU() == 0 {
			both(c, left, right)
		} else {
			both(c, right, left)
		}
	})
}

// A ring is closed through a closure, a field and an interface.
type ring struct {
	a, b, c *locks.Simple
	hook    func(*hw.Context)
	next    stage
}

type stage interface{ run(*hw.Context) }

func (r *ring) Wire()               { r.hook, r.next = r.takeC, r }
func (r *ring) takeC(c *hw.Context) { pass(c, r.c) }
func (r *ring) run(c *hw.Context)   { pass(c, r.a) }
func (r *ring) AB(c *hw.Context)    { with(c, r.a, func() { pass(c, r.b) }) }
func (r *ring) BC(c *hw.Context)    { r.b.Acquire(c); r.hook(c); r.b.Release(c) }
func (r *ring) CA(c *hw.Context) {
	r.c.Acquire(c)
	r.next.run(c) // want "3 locks are taken in a circle"
	r.c.Release(c)
}

type waiter struct {
	outer, inner *locks.Simple
	ready        locks.Cond
}

func (w *waiter) WaitWithInner(c *hw.Context) { with(c, w.inner, func() { w.ready.Wait(c, w.inner) }) }
func (w *waiter) WaitWithOuter(c *hw.Context) {
	w.outer.Acquire(c)
	w.inner.Acquire(c)
	w.ready.Wait(c, w.outer) // want "2 locks are taken in a circle"
	w.inner.Release(c)
	w.outer.Release(c)
}

type node struct {
	hw.Record
	lock  *locks.Spin
	next  hw.Ref[node]
	count hw.Int `guardedby:"lock"`
}

func Pair(c *hw.Context, a, b *node) {
	a.lock.Acquire(c)
	pass(c, b.lock) // want "two locks of the class order.node.lock"
	a.lock.Release(c)
}

func OrderedPair(c *hw.Context, a, b *node) {
	if a.Index() > b.Index() {
		a, b = b, a
	}
	a.lock.Acquire(c)
	pass(c, b.lock) //vet:ordered by index
	a.lock.Release(c)
}

func Twice(c *hw.Context, a *node) {
	a.lock.Acquire(c)
	pass(c, a.lock) // want "a.lock is taken while it is already held"
	a.lock.Release(c)
}

func Descend(c *hw.Context, n *node) {
	if n != nil {
		n.lock.Acquire(c)
		Descend(c, n.next.Load(c)) // want "two locks of the class order.node.lock can be held"
		n.lock.Release(c)
	}
}

func HandOverHand(c *hw.Context, n *node) {
	n.lock.Acquire(c)
	for next := n.next.Load(c); next != nil; next = n.next.Load(c) {
		next.lock.Acquire(c) //vet:ordered along the list
		n.lock.Release(c)
		n = next
		n.count.Bump(c, 1)
	}
	n.lock.Release(c)
}

func All(c *hw.Context, t *hw.Table[node]) {
	for i := range t.Len() {
		t.At(i).lock.Acquire(c) // want "on an earlier turn of the loop"
	}
	for i := range t.Len() {
		t.At(i).lock.Release(c)
	}
}

func AllInOrder(c *hw.Context, t *hw.Table[node]) {
	for _, n := range t.All() {
		n.lock.Acquire(c) //vet:ordered by index
	}
	for _, n := range t.All() {
		n.count.Store(c, 0)
		n.lock.Release(c)
	}
}

func OneByOne(c *hw.Context, t *hw.Table[node]) {
	for _, n := range t.All() {
		pass(c, n.lock)
	}
}
