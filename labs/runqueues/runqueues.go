// Package runqueues is lab 7: the scheduler's run queues, one for each CPU. The
// kernel's own steal the first thread of the nearest queue, and balance at clock
// ticks. The student's steal the thread that loses least by moving, from the
// longest queue, and balance with no clock.
package runqueues

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/labs/internal/rig"
	"github.com/smplab/smplab/labs/lab"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/sched"
)

// Nowhere is the last CPU of a thread that has never run.
const Nowhere = -1

// Queues hold the threads that wait for a CPU, by number. No caller changes its
// CPU during Add or Take, and none is interrupted by another. They must not sleep.
type Queues interface {
	// Add puts a thread at the end of the queue of cpu, which need not be the
	// caller's. LastCPU is where it last ran, or [Nowhere].
	Add(c *hw.Context, thread, lastCPU, cpu int)
	// Take removes the thread that the caller's CPU should run, if any waits.
	//
	// That is the first of its own queue. If that is empty, it steals one thread
	// from a longest queue. To even out the load it may also steal one from any
	// queue that is longer than its own. A thief takes the first thread that last
	// ran on its CPU, or else the first that has never run, or else the first.
	Take(c *hw.Context) (thread int, ok bool)
	// Waiting reports whether Take would find a thread. It takes no lock and
	// stores nothing, and may be wrong while other calls are under way.
	Waiting(c *hw.Context) bool
}

// A Solution is what the student writes.
type Solution struct {
	// NewQueues returns empty queues for the threads from 0 to threads-1, with locks of sub.
	NewQueues func(sub *locks.Subsystem, threads int) Queues
}

// Lab returns the assignment.
func Lab() lab.Lab {
	return lab.Lab{
		Number: 7, Name: "runqueues", Version: 1,
		Summary: "give each CPU a run queue, keep threads near their caches, and still share the CPUs fairly",
		Imports: []string{"locks"}, Forbidden: rig.Forbidden(),
		Outline: Solution{}.Kit(),
	}
}

const gradedCPUs = 16

// Kit wraps the solution in the lab's workloads, scenario and tests.
func (s Solution) Kit() lab.Kit {
	correct := []string{"sound", "kernel"}
	return lab.Kit{
		Workloads: []workload.Workload{crowd(), s.script()},
		Scenarios: rig.Bounded(s.robbery()),
		Parts:     kernel.Parts{RunQueues: func(sub *locks.Subsystem, threads int) sched.RunQueues { return s.NewQueues(sub, threads) }},
		Tests: []lab.Test{
			{Name: "sound", Points: 15, Run: func(t *lab.Trial) {
				t.Search("robbery", spec.SC, 400)
				t.Search("robbery", spec.Weak, 100)
			}},
			{Name: "kernel", Points: 10, Needs: []string{"sound"}, Run: testKernel},
			{Name: "choice", Points: 20, Needs: correct, Run: func(t *lab.Trial) {
				run := t.Run(sweep.Settings{Workload: s.script(), Cycles: 500_000})
				t.Logf("script: all of %d calls chose as they should.", run.Ops)
			}},
			{Name: "scales", Points: 20, Needs: correct, Run: testScaling},
			{Name: "affinity", Points: 15, Needs: correct, Run: testAffinity},
			{Name: "fair", Points: 20, Needs: []string{"affinity"}, Run: testFairness},
		},
	}
}

func testKernel(t *lab.Trial) {
	t.Run(rig.Harsh(sweep.Settings{Workload: rig.Builtin("pipe"), CPUs: 3, Cycles: 200_000}))
	t.Run(rig.Harsh(sweep.Settings{Workload: crowd(), Cycles: 200_000}))
	t.Run(sweep.Settings{Workload: rig.Builtin("mix"), CPUs: 3, Locking: locks.Granularity{Level: locks.BKL}, Cycles: 200_000})
	t.Logf("pipe, crowd, and mix under the big lock: no fault.")
}

func testScaling(t *lab.Trial) {
	s := sweep.Settings{Workload: rig.Builtin("yield"), Params: workload.Values{"lines": 8}, CPUs: gradedCPUs, Cycles: 300_000}
	run := t.Run(s)
	t.Reach(lab.Goal{
		What: "yield on 16 CPUs: throughput, over that of the kernel's own queues", Got: run.Throughput / t.Baseline(s).Throughput,
		Zero: 0.5, Full: 0.9, Replay: run.Command,
		Advice: "A CPU that has threads should seldom touch another's queue. The busiest line starts at " + run.Memory.HottestLine + ".",
	})
}

func crowded(t *lab.Trial) lab.Run {
	return t.Run(sweep.Settings{Workload: crowd(), CPUs: gradedCPUs, Cycles: 300_000})
}

func testAffinity(t *lab.Trial) {
	run := crowded(t)
	t.Reach(lab.Goal{
		What: "crowd on 16 CPUs: migrations in 100 yields", Got: 100 * float64(run.Sched.Migrations) / float64(run.Ops),
		Zero: 20, Full: 3, Replay: run.Command,
		Advice: "Threads go on moving though the load is even. Steal only when that makes it more so.",
	})
}

func testFairness(t *lab.Trial) {
	run := crowded(t)
	_, wait := run.Sample("longest_wait")
	t.Reach(lab.Goal{
		What: "crowd on 16 CPUs: the longest that a thread has been waiting, in cycles, on average", Got: wait,
		Zero: 40_000, Full: 15_000, Replay: run.Command,
		Advice: "Some queue stays long, since a CPU that has a thread of its own never steals. Compare lengths now and then.",
	})
}
