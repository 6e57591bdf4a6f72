package locks

import "github.com/smplab/smplab/hw"

// An Elided is a lock that is, if possible, not taken. The critical section runs
// as a hardware transaction that only reads the lock, so sections that touch
// different lines run side by side. A transaction can always fail, so after a
// few tries the lock is taken after all, which aborts all the others.
type Elided struct {
	fallback ttas
}

const elisionTries = 4

// NewElided returns a free lock.
func NewElided(m *hw.Machine, name string) *Elided { return hw.NewVar[Elided](m, name) }

// Do runs section as if under the lock, and reports whether it got by without.
// The section may be cut short and run again, so it must have no effect but on
// emulated memory.
func (l *Elided) Do(c *hw.Context, section func()) (elided bool) {
	for range elisionTries {
		// Trying while it is held would only use the tries up, and then one
		// fall-back would bring on the next for ever.
		l.fallback.held.Await(c, false)
		outcome := c.Transaction(func() {
			if l.fallback.held.Load(c) {
				c.CancelTransaction()
			}
			section()
		})
		if outcome == hw.Committed {
			return true
		}
		if outcome == hw.Capacity {
			break // it would not fit the next time either
		}
	}
	c.Pin()
	l.fallback.Acquire(c)
	section()
	l.fallback.Release(c)
	c.Unpin()
	return false
}
