package sched

import "github.com/smplab/smplab/hw"

// A visit is a user thread's stay in the kernel. It is owned by the thread.
type visit struct {
	depth  int  // a system call can fault
	putOff bool // a request to reschedule came while it could not be preempted

	// With a master CPU.
	shipped     bool
	home, bound int // to go back to
}

const master = 0

// EnterKernel starts a system call or a page fault of the calling thread. With
// a master CPU, it returns on that one.
func (s *Scheduler) EnterKernel(c *hw.Context) {
	t := s.self(c)
	if t.visit.depth++; t.visit.depth > 1 || !s.config.Master {
		return
	}
	t.visit.bound, t.visit.home = t.bound.Load(c), c.CPU()
	t.visit.shipped = true
	t.priority.Swap(c, t.ownPriority(c))
	t.bound.Store(c, master)
	if c.CPU() != master {
		s.Yield(c)
	} else {
		c.Interrupt(master, hw.Reschedule) // to announce the new priority
	}
}

// LeaveKernel undoes EnterKernel.
func (s *Scheduler) LeaveKernel(c *hw.Context) {
	t := s.self(c)
	if t.visit.depth--; t.visit.depth > 0 {
		return
	}
	if v := &t.visit; v.shipped {
		ipl := c.Disable(hw.Reschedule)
		v.shipped = false
		t.bound.Store(c, v.bound)
		s.demote(c)
		if v.bound != master && (v.home != master || v.bound != anyCPU) {
			s.giveUpCPU(c, goingHome)
		}
		c.Enable(ipl)
	}
	if t.visit.putOff {
		s.reconsider(c, t)
	}
}
