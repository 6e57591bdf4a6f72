package sched

import "github.com/smplab/smplab/hw"

// oneQueue keeps all unbound threads in one queue. The load is always even and
// priorities hold across the machine, but every switch takes the same lock.
type oneQueue struct {
	*Scheduler
	shared *runQueue
	choose func(*runQueue, *hw.Context) *Thread
}

func (s oneQueue) queueFor(int) *runQueue     { return s.shared }
func (s oneQueue) place(c *hw.Context) int    { return c.CPU() }
func (s oneQueue) hasWork(c *hw.Context) bool { return s.best(c) > idle }
func (s oneQueue) balance(*hw.Context)        {}

func (s oneQueue) best(c *hw.Context) Priority {
	return max(s.here(c).queue.best.Load(c), s.shared.best.Load(c))
}

func (s oneQueue) take(c *hw.Context) *Thread {
	own := s.here(c).queue
	if !s.boundGoesFirst(c, own) {
		if t := s.choose(s.shared, c); t != nil {
			return t
		}
	}
	return own.pop(c)
}

// boundGoesFirst compares the heads of the two queues as if they were one.
func (s oneQueue) boundGoesFirst(c *hw.Context, own *runQueue) bool {
	bound := own.head.Load(c)
	if bound == nil {
		return false
	}
	unbound := s.shared.head.Load(c)
	if unbound == nil {
		return true
	}
	if a, b := bound.rank.Load(c), unbound.rank.Load(c); a != b {
		return a > b
	}
	return bound.since.Load(c) <= unbound.since.Load(c)
}
