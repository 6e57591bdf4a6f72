package sweep_test

import (
	"flag"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
	"github.com/smplab/smplab/internal/machine"
	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/sched"
)

var (
	wholeMatrix = flag.Bool("all", false, "run the whole matrix, and not a sample of it")
	sampleSize  = flag.Int("sample", 200, "how many combinations to draw from the matrix")
	sampleSeed  = flag.Uint64("seed", 1, "the seed of the sample")
)

const shortWindow = 300_000

// matrix is every workload at every safe level, under each scheduler,
// organisation and memory model.
func matrix() (all []sweep.Settings) {
	for _, w := range workload.All() {
		for _, level := range safeLevels {
			for _, policy := range sched.Policies() {
				for _, os := range kernel.Organisations() {
					for _, model := range spec.Models() {
						all = append(all, sweep.Settings{
							Workload: w, CPUs: 3, Locking: at(level), Sched: policy, OS: os, Memory: model,
							Seed: uint64(len(all)), Cycles: shortWindow,
						})
					}
				}
			}
		}
	}
	return all
}

func pick[T any](dice *rand.Rand, from ...T) T { return from[dice.IntN(len(from))] }

// vary draws the settings that the matrix leaves at their defaults.
func vary(dice *rand.Rand, s sweep.Settings) sweep.Settings {
	oneIn := func(n int) bool { return dice.IntN(n) == 0 }
	levels := safeLevels
	if s.OS == kernel.Partitioned {
		levels = []locks.Level{locks.Fine, locks.PerCPU}
	}
	s.CPUs, s.Seed, s.Hostile = pick(dice, 1, 2, 3, 4, 5), dice.Uint64N(1_000_000), oneIn(2)
	s.Spin, s.Machine = pick(dice, locks.SpinKinds()...), pick(dice, machine.Builtins()...)
	s.Options = kernel.Options{}
	for _, option := range kernel.AllOptions() {
		if oneIn(2) {
			s.Options[option.Name] = pick(dice, option.Values...)
		}
	}
	if oneIn(3) {
		subsystem := pick(dice, "proc", "fs", "ipc", "tty", "net", "vm", "io", "sched")
		s.Locking.Except = map[string]locks.Level{subsystem: pick(dice, levels...)}
	}
	if oneIn(3) {
		for i := range hw.Cycles(3) {
			s.Changes = append(s.Changes, sweep.Change{At: i * s.Cycles / 3, Locking: at(pick(dice, levels...))})
		}
	}
	if oneIn(3) {
		// Each leaves room for what a workload sets up, and little more.
		s.Limits = pick(dice,
			kernel.Limits{Pages: 48 * s.CPUs}, kernel.Limits{Processes: 3 * s.CPUs}, kernel.Limits{Threads: 3 * s.CPUs},
			kernel.Limits{OpenFiles: 4 + s.CPUs}, kernel.Limits{Pipes: 1}, kernel.Limits{Buffers: 2}, kernel.Limits{QueuePages: 1})
	}
	return s
}

// makesNoSense reports whether an error gives a reason why a combination is refused.
func makesNoSense(s sweep.Settings, err error) bool {
	return s.OS != kernel.SMP && strings.Contains(err.Error(), "the organisation "+string(s.OS))
}

// The whole matrix is run by: go test ./kernel/sweep -run Matrix -all
func TestMatrixPassesOrIsRefusedWithAReason(t *testing.T) {
	combinations := matrix()
	if !*wholeMatrix {
		dice, sample := rand.New(rand.NewPCG(*sampleSeed, 0)), []sweep.Settings{}
		for range *sampleSize {
			sample = append(sample, vary(dice, pick(dice, combinations...)))
		}
		combinations = sample
	}
	var accepted []sweep.Settings
	for _, s := range combinations {
		if err := s.Check(); err == nil {
			accepted = append(accepted, s)
		} else if !makesNoSense(s, err) {
			t.Errorf("%s: %v", s.Command(), err)
		}
	}
	passAll(t, accepted)
	t.Logf("%d combinations were run, and %d refused", len(accepted), len(combinations)-len(accepted))
	if len(accepted) < len(combinations)/2 {
		t.Error("most combinations are refused")
	}
}
