package explore

import (
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/sched"
)

// Parts returns the world's locking and its scheduler, for a debugger. Either is
// nil if the scenario has not asked for it.
func (w *World) Parts() (*locks.Scheme, *sched.Scheduler) { return w.scheme, w.scheduler }
