package locks

import "github.com/smplab/smplab/hw"

// A ReadCopy guards data whose updaters publish copies and defer their frees.
// It is a plain spin lock, but at the level [PerCPU] its readers use [RCU].
type ReadCopy struct {
	*Spin
	rcu *RCU
}

// NewReadCopy makes and registers such a lock.
func (sub *Subsystem) NewReadCopy(class Class, occurrence int, rcu *RCU) ReadCopy {
	return ReadCopy{sub.NewSpin(class, occurrence), rcu}
}

// Read calls read once. Nothing that it finds is freed until it returns.
func (l ReadCopy) Read(c *hw.Context, read func()) {
	l.rcu.ReadLock(c)
	if l.sub.perCPU {
		read()
	} else {
		l.Acquire(c)
		read()
		l.Release(c)
	}
	l.rcu.ReadUnlock(c)
}
