package balance // want package:"locking"

import (
	"errors"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
)

var errFull = errors.New("full")

type box struct {
	sub  *locks.Subsystem
	lock *locks.Complex
	n    hw.Int
}

func (b *box) Leak(c *hw.Context) error {
	b.lock.Acquire(c)
	if b.n.Load(c) > 9 {
		return errFull // want "returns here with b.lock held"
	}
	b.lock.Release(c)
	return nil
}

func (b *box) Deferred(c *hw.Context) error {
	b.lock.Acquire(c)
	defer func() { b.lock.Release(c) }()
	if b.n.Load(c) > 9 {
		return errFull
	}
	return nil
}

func (b *box) enter(c *hw.Context) { b.sub.Enter(c); b.lock.Acquire(c) }
func (b *box) leave(c *hw.Context) { b.lock.Release(c); b.sub.Leave(c) }

func (b *box) StaysInside(c *hw.Context) {
	b.enter(c)
	if b.n.Load(c) > 9 {
		b.lock.Release(c)
		return // want "returns here with b.sub held"
	}
	b.leave(c)
}

func (b *box) Faults(c *hw.Context) {
	b.enter(c)
	if b.n.Load(c) > 9 {
		c.Fault(hw.Misuse, "full")
		return
	}
	b.leave(c)
}

func (b *box) SameCondition(c *hw.Context, wanted bool) {
	if wanted {
		b.lock.Acquire(c)
	}
	b.n.Bump(c, 1)
	if wanted {
		b.lock.Release(c)
	}
}

func (b *box) Never(c *hw.Context) {
	b.lock.Acquire(c) // want "b.lock is never released"
}

//vet:keeps until Thaw
func (b *box) Freeze(c *hw.Context) { b.lock.Acquire(c) }

func (b *box) NotTaken(c *hw.Context) {
	b.lock.Release(c) // want "b.lock is released, but has not been taken"
}

func (b *box) FailedUpgrade(c *hw.Context) {
	b.lock.AcquireRead(c)
	if !b.lock.Upgrade(c) {
		b.lock.ReleaseRead(c) // want "releases b.lock without having taken it"
		return
	}
	b.lock.Release(c)
}

func (b *box) Upgrade(c *hw.Context) {
	b.lock.AcquireRead(c)
	if !b.lock.Upgrade(c) {
		b.lock.Acquire(c)
	}
	b.lock.Release(c)
}

// find returns a box locked, or nil.
func find(c *hw.Context, t *hw.Table[box]) *box {
	for _, b := range t.All() {
		b.lock.Acquire(c)
		if b.n.Load(c) == 0 {
			return b
		}
		b.lock.Release(c)
	}
	return nil
}

func Found(c *hw.Context, t *hw.Table[box]) {
	if b := find(c, t); b != nil {
		b.lock.Release(c)
	}
}

func Forgotten(c *hw.Context, t *hw.Table[box]) int {
	if b := find(c, t); b != nil {
		return b.n.Load(c) // want "returns here with .*lock held"
	}
	return 0
}

func (b *box) tryLock(c *hw.Context) bool {
	b.lock.Acquire(c)
	if b.n.Load(c) == 0 {
		return true
	}
	b.lock.Release(c)
	return false
}

func (b *box) Tried(c *hw.Context) {
	for !b.tryLock(c) {
		c.Pause(10)
	}
	b.lock.Release(c)
}

func Section(c *hw.Context, rcu *locks.RCU, t *hw.Table[box]) bool {
	rcu.ReadLock(c)
	for _, b := range t.All() {
		if b.n.Load(c) == 0 {
			return true // want "returns here with rcu held"
		}
	}
	rcu.ReadUnlock(c)
	return false
}
