package locks

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/lockstat"
)

// A Locker is any lock that can be held exclusively.
type Locker interface {
	Acquire(c *hw.Context)
	Release(c *hw.Context)
}

// A Spin is the kernel's spin lock on one piece of data. Its holder cannot be
// preempted and must not sleep. The [Scheme] gives it its algorithm, and below
// the level [Fine] leaves that out.
type Spin struct {
	dataLock
	algorithm Algorithm
}

// NewSpin makes and registers a spin lock.
func (sub *Subsystem) NewSpin(class Class, occurrence int) *Spin {
	l := &Spin{dataLock: sub.newDataLock(class, occurrence)}
	l.algorithm = sub.scheme.newSpin(l.stat.String())
	sub.scheme.spins = append(sub.scheme.spins, l)
	return l
}

// Acquire takes the lock. No interrupt handler may use the same one.
func (l *Spin) Acquire(c *hw.Context) {
	if l.request(c, lockstat.Exclusive) {
		l.algorithm.Acquire(c)
		l.stat.Acquire(c)
	}
}

// Release lets the lock go.
func (l *Spin) Release(c *hw.Context) {
	if l.release(c, lockstat.Exclusive) {
		l.algorithm.Release(c)
	}
	c.Unpin()
}

// DisableLock is AIX's disable_lock, for data that interrupt handlers use too.
// The mask keeps out this CPU's handlers, and the lock the other CPUs. Calls
// from other CPUs still come through, so that none waits for a spinner.
func (l *Spin) DisableLock(c *hw.Context) (old hw.IPL) {
	old = c.Disable(hw.Timer)
	l.Acquire(c)
	return old
}

// UnlockEnable undoes DisableLock.
func (l *Spin) UnlockEnable(c *hw.Context, old hw.IPL) {
	l.Release(c)
	c.Enable(old)
}

// A registered is the part of every lock that the registry knows.
type registered struct{ stat *lockstat.Lock }

// Stat returns the lock's entry in the registry.
func (r registered) Stat() *lockstat.Lock { return r.stat }

// A dataLock is what all spinning locks have in common: they pin their holder,
// and their subsystem's level may elide them.
type dataLock struct {
	registered
	sub *Subsystem
}

func (sub *Subsystem) newDataLock(class Class, occurrence int) dataLock {
	return dataLock{registered{sub.register(class, lockstat.Spin, occurrence)}, sub}
}

// request pins the context, and reports whether it must really take the lock.
func (l *dataLock) request(c *hw.Context, mode lockstat.Mode) (take bool) {
	c.Pin()
	v := l.sub.scheme.visitor.Of(c)
	if v.spinning++; l.dropped() {
		return false
	}
	if l.sub.dataLocks {
		l.stat.Request(c, mode)
		return true
	}
	if code := l.sub.code; code != nil && v.held&code.bit == 0 {
		c.Fault(hw.Misuse, "it takes %s outside its subsystem, where %s does not stand in for it\n"+
			"Call the subsystem's Enter first.", l.stat, code.stat)
	}
	l.stat.Elide(c, mode)
	return false
}

// release reports whether the lock was really taken. The caller unpins.
func (l *dataLock) release(c *hw.Context, mode lockstat.Mode) (taken bool) {
	if !l.dropped() {
		l.stat.Release(c, mode)
	}
	l.sub.scheme.visitor.Of(c).spinning--
	return l.sub.dataLocks && !l.stat.Dropped()
}

// dropped reports whether the lock, or the one that stands in for it, has been taken out.
func (l *dataLock) dropped() bool {
	return l.stat.Dropped() || l.sub.code != nil && l.sub.code.stat.Dropped()
}
