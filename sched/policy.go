package sched

import (
	"fmt"

	"github.com/smplab/smplab/hw"
)

// A Policy is a way to organise the run queues. Under each, a bound thread
// waits in a queue of its CPU's own.
type Policy string

const (
	// PerCPU has a queue for each CPU. A thread stays with its CPU unless
	// another is idle, or has a much shorter queue.
	PerCPU Policy = "percpu"
	// Global has one queue, and any CPU takes its head.
	Global Policy = "global"
	// Affinity has one queue, in which a CPU looks a little way for a thread
	// that it has run before, as in AIX 4.
	Affinity Policy = "affinity"
)

// Policies lists the policies, the default first.
func Policies() []Policy { return []Policy{PerCPU, Global, Affinity} }

// A policy's methods are called inside the scheduler, with interrupts masked.
type policy interface {
	// add queues an unbound thread that is meant for a CPU.
	add(c *hw.Context, t *thread, cpu int)
	// place returns the CPU for a new thread when none is idle.
	place(c *hw.Context) int
	// take removes the thread that this CPU should run next, if there is one.
	take(c *hw.Context) *thread
	// best returns the priority of that thread, without stealing or locking.
	best(c *hw.Context) Priority
	// hasWork reports, without locking, whether take would find anything.
	hasWork(c *hw.Context) bool
	// balance is called at each tick.
	balance(c *hw.Context)
}

func newPolicy(s *Scheduler, p Policy) policy {
	if build := s.config.Queues; build != nil {
		return plugged{s, build(s.sub, s.threads.Len()), make([]bool, s.threads.Len())}
	}
	shared := s.queues.At(s.cpus.Len())
	switch p {
	case PerCPU:
		return perCPU{s}
	case Global:
		return oneQueue{s, shared, (*runQueue).pop}
	case Affinity:
		return oneQueue{s, shared, (*runQueue).scanForAffinity}
	}
	panic(fmt.Sprintf("unknown scheduling policy %q; choose one of: %v", p, Policies()))
}
