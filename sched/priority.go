package sched

import "github.com/smplab/smplab/hw"

func checkPriority(c *hw.Context, p Priority) {
	if p < Lowest || p > Highest {
		c.Fault(hw.Misuse, "it asks for priority %d, but they go from %d to %d", p, Lowest, Highest)
	}
}

// SetPriority changes the calling thread's own priority.
func (s *Scheduler) SetPriority(c *hw.Context, p Priority) {
	checkPriority(c, p)
	s.self(c).base.Store(c, p)
	s.demote(c)
}

// Priority returns the calling thread's priority, with any that it was lent.
func (s *Scheduler) Priority(c *hw.Context) Priority { return s.self(c).priority.Load(c) }

// ownPriority is one higher on the master, where other CPUs wait for the kernel's work.
func (t *Thread) ownPriority(c *hw.Context) Priority {
	if t.visit.shipped {
		return min(t.base.Load(c)+1, Highest)
	}
	return t.base.Load(c)
}

// demote gives the calling thread its own priority, and has its CPU look
// whether another should run now.
func (s *Scheduler) demote(c *hw.Context) {
	t := s.self(c)
	if own := t.ownPriority(c); t.priority.Load(c) != own {
		t.priority.Swap(c, own)
		c.Interrupt(c.CPU(), hw.Reschedule)
	}
}

// forLocks is the scheduler as sleeping locks see it.
type forLocks struct{ *Scheduler }

func (s forLocks) Self(c *hw.Context) int {
	if t := *s.current.Of(c); t != nil {
		return t.Index()
	}
	return -1
}

func (s forLocks) Running(c *hw.Context, thread int) bool {
	return s.threads.At(thread).running.Glance(c)
}

func (s forLocks) PrepareToSleep(c *hw.Context)   { s.prepareToSleep(c) }
func (s forLocks) Sleep(c *hw.Context)            { s.sleep(c) }
func (s forLocks) Wake(c *hw.Context, thread int) { s.wake(c, s.threads.At(thread)) }
func (s forLocks) Demote(c *hw.Context)           { s.demote(c) }

func (s forLocks) Priority(c *hw.Context, thread int) int {
	return int(s.threads.At(thread).priority.Glance(c))
}

func (s forLocks) Promote(c *hw.Context, thread, priority int) bool {
	word := s.threads.At(thread).priority
	for old := word.Glance(c); old < Priority(priority); old = word.Glance(c) {
		if word.CompareAndSwap(c, old, Priority(priority)) {
			return true
		}
	}
	return false
}

// Requeue places a promoted thread anew, if it is waiting for a CPU.
func (s forLocks) Requeue(c *hw.Context, thread int) {
	t := s.threads.At(thread)
	ipl := s.enter(c)
	c.Barrier() // pairs with the one in runQueue.push: it sees the priority, or this the queue
	if q := t.queue.Glance(c); q != nil && q.remove(c, t) {
		s.makeRunnable(c, t)
	}
	s.leave(c, ipl)
}
