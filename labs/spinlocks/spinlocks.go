// Package spinlocks is lab 2: a ticket lock and an MCS lock. Unlike the library's,
// each can be tried without waiting, and knows its owner.
package spinlocks

import (
	"fmt"
	"slices"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/labs/internal/rig"
	"github.com/smplab/smplab/labs/lab"
	"github.com/smplab/smplab/locks"
)

// A Lock is a spin lock that serves its waiters in the order in which they came.
// A caller stays on its CPU from the start of Acquire to the end of Release. It
// may hold several locks and release them in any order, but never takes one twice.
type Lock interface {
	Acquire(c *hw.Context)
	// TryAcquire takes the lock if it is free and nobody waits. It never waits, and
	// if it fails it leaves the lock as it was.
	TryAcquire(c *hw.Context) bool
	Release(c *hw.Context)
	// Holding reports whether the caller's CPU holds the lock.
	Holding(c *hw.Context) bool
}

// A Maker returns a free lock. The name is for its words in emulated memory.
type Maker func(m *hw.Machine, name string) Lock

// A Solution is what the student writes.
type Solution struct {
	NewTicket, NewMCS Maker
}

// Lab returns the assignment.
func Lab() lab.Lab {
	return lab.Lab{
		Number: 2, Name: "spinlocks", Version: 1,
		Summary: "write a ticket lock and an MCS lock that can be tried and know their owner, and run the kernel on them",
		Forbidden: map[string]string{
			"hw.Transaction": "the locks are to be built from loads, stores and atomics",
			"hw.NewLocal":    "a Local costs no cycles, and a lock's owner and queue must be in memory",
		},
		Outline: Solution{}.Kit(),
	}
}

// Kit wraps the solution in the lab's spin locks, workload, scenarios and tests.
func (s Solution) Kit() lab.Kit {
	ticket, mcs := subject{"ticket", s.NewTicket}, subject{"mcs", s.NewMCS}
	return lab.Kit{
		Workloads: []workload.Workload{spinWorkload(), arrivals},
		Spins:     []locks.SpinKind{ticket.kind(), mcs.kind()},
		Scenarios: rig.Bounded(slices.Concat(ticket.scenarios(), mcs.scenarios())...),
		Tests: slices.Concat(
			ticket.tests(5), []lab.Test{{Name: "ticket-light", Points: 5, Needs: ticket.core(), Run: ticket.isLight}},
			mcs.tests(10), []lab.Test{{Name: "mcs-scales", Points: 15, Needs: mcs.core(), Run: mcs.scales}}),
	}
}

func spinWorkload() workload.Workload {
	w, _ := workload.Named("spin") // it is built in
	return w
}

// A subject is one of the student's two locks.
type subject struct {
	name string
	make Maker
}

func (s subject) kind() locks.SpinKind {
	return locks.SpinKind{Name: "my-" + s.name, Summary: "the lab's " + s.name + " lock", FIFO: true,
		Prepare: func(m *hw.Machine) locks.Maker {
			return func(name string) locks.Algorithm { return s.make(m, name) }
		}}
}

// core names the tests that make it a fair lock, which the starter's is not.
func (s subject) core() []string { return []string{s.name + "-excludes", s.name + "-fair"} }

func (s subject) tests(extra int) []lab.Test {
	search := func(scenario string, memory spec.Model) func(*lab.Trial) {
		return func(t *lab.Trial) { t.Search(s.name+"-"+scenario, memory, 1500) }
	}
	return []lab.Test{
		{Name: s.name + "-excludes", Points: 5, Run: search("count", spec.SC)},
		{Name: s.name + "-fair", Points: extra, Needs: s.core()[:1], Run: s.isFair},
		{Name: s.name + "-weak", Points: 5, Needs: s.core(), Run: search("guard", spec.Weak)},
		{Name: s.name + "-try", Points: 10, Needs: s.core(), Run: func(t *lab.Trial) {
			search("try", spec.SC)(t)
			search("race", spec.Weak)(t)
		}},
		{Name: s.name + "-owner", Points: 5, Needs: s.core(), Run: search("owner", spec.Weak)},
		{Name: s.name + "-kernel", Points: extra, Needs: s.core(), Run: func(t *lab.Trial) {
			run := t.Run(sweep.Settings{Spin: s.kind(), CPUs: 4, Memory: spec.Weak, Cycles: 200_000})
			t.Logf("The kernel runs on it, and passes its audit after %d operations.", run.Ops)
		}},
	}
}

func (s subject) isFair(t *lab.Trial) {
	run := t.Run(sweep.Settings{Workload: arrivals, Spin: s.kind(), CPUs: 6, Cycles: 500_000})
	overtaken, _ := run.Sample("overtaken")
	t.Reach(lab.Goal{
		What: "the most waiters that one acquisition has overtaken", Got: overtaken, Zero: 1, Full: 0, Replay: run.Command,
		Advice: "The lock does not serve its waiters in the order in which they came.",
	})
}

func (s subject) isLight(t *lab.Trial) {
	settings := sweep.Settings{Workload: spinWorkload(), Params: workload.Values{"think": 0, "hold": 0}, CPUs: 1, Cycles: 100_000}
	s.compare(t, settings, lab.Goal{Zero: 0.5, Full: 0.75, Advice: "With nobody waiting, Acquire needs one atomic and Release none, and neither needs a delay."})
}

func (s subject) scales(t *lab.Trial) {
	settings := sweep.Settings{Workload: spinWorkload(), CPUs: 48, Cycles: 500_000}
	s.compare(t, settings, lab.Goal{Zero: 0.3, Full: 0.65,
		Advice: "A hand-over costs more the more are waiting. Each waiter should spin on a cache line of its own."})
}

// compare measures the lock against the library's of the same name.
func (s subject) compare(t *lab.Trial, settings sweep.Settings, g lab.Goal) {
	settings.Spin = locks.SpinKinds()[slices.IndexFunc(locks.SpinKinds(), func(k locks.SpinKind) bool { return k.Name == s.name })]
	base := t.Baseline(settings)
	settings.Spin = s.kind()
	run := t.Run(settings)
	g.What = fmt.Sprintf("throughput with --cpus %d, over that of the library's %s lock", settings.CPUs, s.name)
	g.Got, g.Replay = run.Throughput/base.Throughput, run.Command
	t.Reach(g)
}
