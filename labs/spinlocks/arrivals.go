package spinlocks

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/sched"
)

// doorway is longer than any fair lock takes to put a newcomer in its queue. Two
// that come closer together may be served in either order.
const doorway hw.Cycles = 2000

var arrivals = workload.Workload{
	Name:    "arrivals",
	Summary: "each CPU waits long for one lock, and samples how many earlier waiters it has overtaken; an operation is one acquisition",
	Setup: func(j *workload.Job) {
		const hold, think = 4000, 8000
		bench := j.Kernel.Scheme().NewSubsystem("BENCH")
		lock := bench.NewSpin(locks.Class{Name: "QUEUE", Guards: "nothing"}, 0)
		overtaken := j.Sampler("overtaken")
		since := make([]hw.Cycles, j.Machine.CPUs()) // when each began to wait, or 0; an observer's note

		j.Threads(j.Machine.CPUs(), sched.Options{Bound: true}, func(c *hw.Context, id int) {
			for dice := j.Machine.Rand(id); j.Running(); j.Done(c) {
				c.Compute(dice.Around(think))
				bench.Enter(c)
				old := c.Disable(hw.Timer) // a tick could hold it up on its way to the queue
				since[id] = c.Now()
				lock.Acquire(c)
				var passed int64
				for _, other := range since {
					if other != 0 && other+doorway < since[id] {
						passed++
					}
				}
				overtaken.Add(passed)
				since[id] = 0
				c.Compute(hold)
				lock.UnlockEnable(c, old)
				bench.Leave(c)
			}
		})
	},
}
