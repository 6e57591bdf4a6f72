package runqueues

import (
	"slices"

	"github.com/smplab/smplab/debugger/explore"
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/labs/internal/rig"
	"github.com/smplab/smplab/sched"
)

func (s Solution) robbery() explore.Scenario {
	return explore.Scenario{
		Name: "robbery", Summary: "each CPU gives the next two threads, takes two, and queues one again", CPUs: 3, Check: true,
		Setup: func(w *explore.World) {
			cpus := w.Machine.CPUs()
			l, meeting := s.newLedger(w.Locks(), 2*cpus), rig.NewMeeting(w.Machine)
			rig.OnAll(w, func(c *hw.Context) {
				me, next := c.CPU(), (c.CPU()+1)%cpus
				l.add(c, 2*me, next, next)
				l.add(c, 2*me+1, Nowhere, next)
				l.queues.Waiting(c)
				l.take(c)
				if thread, ok := l.take(c); ok {
					l.add(c, thread, me, me)
				}
				for meeting.Meet(c); me == 0; {
					if _, ok := l.takeAlone(c); !ok {
						break
					}
				}
			})
		},
	}
}

func (s Solution) script() workload.Workload {
	return workload.Workload{
		Name:    "script",
		Summary: "one CPU at a time adds or takes a thread, and each choice is checked; an operation is one call",
		Setup: func(j *workload.Job) {
			cpus, dice := j.Machine.CPUs(), j.Machine.Rand()
			threads := 3 * cpus
			l := s.newLedger(j.Kernel.Scheme().NewSubsystem("LAB"), threads)
			running := make([]int, threads)
			for thread := range running {
				running[thread] = thread
			}
			rig.InTurn(j, func(c *hw.Context) {
				if i := dice.Intn(threads); i < len(running) {
					// Low CPUs get more, so that high ones have to steal.
					l.add(c, running[i], Nowhere+dice.Intn(cpus+1), min(dice.Intn(cpus), dice.Intn(cpus)))
					running = slices.Delete(running, i, i+1)
				} else if thread, ok := l.takeRightly(c); ok {
					running = append(running, thread)
				}
			})
		},
	}
}

func crowd() workload.Workload {
	return workload.Workload{
		Name:    "crowd",
		Summary: "threads that all start on CPU 0 work and yield; an operation is one yield",
		Params: []workload.Param{
			{Name: "threads", Default: 3, Min: 1, Max: 8, Summary: "threads for each CPU"},
			{Name: "think", Default: 2000, Min: 10, Max: 1_000_000, Summary: "mean cycles of work between two yields"},
		},
		Setup: func(j *workload.Job) {
			threads, think := j.Param("threads")*j.Machine.CPUs(), hw.Cycles(j.Param("think"))
			// A thread that starves could not report it, so the others do.
			yielded, longest := make([]hw.Cycles, threads), j.Sampler("longest_wait")
			j.Crowd(1)
			j.Threads(threads, sched.Options{}, func(c *hw.Context, id int) {
				for dice := j.Machine.Rand(id); j.Running(); j.Done(c) {
					c.Compute(dice.Around(think))
					yielded[id] = c.Now()
					longest.Add(int64(c.Now() - slices.Min(yielded)))
					j.Kernel.Scheduler().Yield(c)
					yielded[id] = hw.Never
				}
			})
		},
	}
}
