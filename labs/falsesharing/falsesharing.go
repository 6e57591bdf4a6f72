// Package falsesharing is lab 4: a packet meter that is correct, and slow because
// of where its words lie. The student finds the lines that bounce, and moves words.
package falsesharing

import (
	"fmt"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/labs/internal/rig"
	"github.com/smplab/smplab/labs/lab"
)

// A Meter keeps the statistics of a network interface. No caller changes its CPU
// during a call, and no interrupt handler calls it.
type Meter interface {
	// Count notes a packet that the caller's CPU has handled.
	Count(c *hw.Context, bytes int)
	// SetLimit sets the size above which later packets count as oversize. It is seldom called.
	SetLimit(c *hw.Context, bytes int)
	// Stamp returns the next of the numbers 0, 1, 2 and so on, whichever CPU asks.
	Stamp(c *hw.Context) int
	// Steer notes that a packet has been passed to another CPU. Any CPU may call it for any other.
	Steer(c *hw.Context, to int)
	// Read returns the counts of one CPU. It is called only when all else is quiet.
	Read(c *hw.Context, cpu int) Counts
}

// Counts are the statistics of one CPU.
type Counts struct {
	Packets, Bytes, Oversize int // from its calls of Count
	Steered                  int // to it
}

// A Solution is what the student writes.
type Solution struct {
	// NewMeter returns a meter for all CPUs of m, with its counts at zero.
	NewMeter func(m *hw.Machine, limit int) Meter
}

// Lab returns the assignment.
func Lab() lab.Lab {
	return lab.Lab{
		Number: 4, Name: "falsesharing", Version: 1,
		Summary:   "find three kinds of false sharing in a packet meter, and cure them within a memory budget",
		Forbidden: map[string]string{"hw.NewLocal": "a Local costs no cycles, and the counts must be in memory that any CPU can read"},
		Outline:   Solution{}.Kit(),
	}
}

const (
	gradedCPUs = 16
	// fullCycles is what Count may take when all its accesses hit, with room to spare.
	fullCycles = 30
)

// Kit wraps the solution in the lab's workloads, scenario and tests.
func (s Solution) Kit() lab.Kit {
	count, stamp, steer := s.traffic(counting), s.traffic(stamping), s.traffic(steering)
	exact := []string{"exact"}
	return lab.Kit{
		Workloads: []workload.Workload{count, stamp, steer},
		Scenarios: rig.Bounded(s.scenario()),
		Tests: []lab.Test{
			{Name: "exact", Points: 10, Run: func(t *lab.Trial) {
				t.Search("meter", spec.SC, 600)
				t.Run(small(steer, 64))
			}},
			{Name: "count", Points: 20, Needs: exact, Run: func(t *lab.Trial) { quick(t, small(count, gradedCPUs)) }},
			{Name: "stamp", Points: 20, Needs: exact, Run: func(t *lab.Trial) { quick(t, small(stamp, gradedCPUs)) }},
			{Name: "steer", Points: 20, Needs: exact, Run: func(t *lab.Trial) { quick(t, small(steer, gradedCPUs)) }},
			{Name: "long-lines", Points: 15, Needs: exact, Run: func(t *lab.Trial) {
				for _, w := range []workload.Workload{stamp, steer} {
					long := small(w, gradedCPUs)
					long.Machine, long.MachineFlags = spec.Default(), []string{"--set", "coherence.line_bytes=128"}
					long.Machine.Coherence.LineBytes = 128
					quick(t, long)
				}
			}},
			{Name: "footprint", Points: 15, Needs: []string{"count", "stamp", "steer"}, Run: func(t *lab.Trial) {
				run := t.Run(small(count, gradedCPUs))
				lines, _ := run.Sample("meter_lines")
				t.Reach(lab.Goal{
					What: fmt.Sprintf("cache lines that the meter takes on %d CPUs", gradedCPUs), Got: lines,
					Zero: 4 * gradedCPUs, Full: 2*gradedCPUs + 4, Replay: run.Command,
					Advice: "Words that the same CPU writes can share a line, and so can words that nobody writes.",
				})
			}},
		},
	}
}

func small(w workload.Workload, cpus int) sweep.Settings {
	return sweep.Settings{Workload: w, CPUs: cpus, Cycles: 200_000}
}

func quick(t *lab.Trial, s sweep.Settings) {
	run := t.Run(s)
	_, cycles := run.Sample("count_cycles")
	t.Reach(lab.Goal{
		What: fmt.Sprintf("%s on %d CPUs: mean cycles in Count", s.Workload.Name, s.CPUs), Got: cycles,
		Zero: 3 * fullCycles, Full: fullCycles, Replay: run.Command,
		Advice: fmt.Sprintf("Count misses on a line that another CPU writes. The busiest line starts at %s; "+
			`put "lockstat --view lines" in place of "run" to see who shares it.`, run.Memory.HottestLine),
	})
}
