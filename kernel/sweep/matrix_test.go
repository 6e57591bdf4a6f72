package sweep_test

import (
	"flag"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/smplab/smplab/hw/spec"
	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/sched"
)

var wholeMatrix = flag.Bool("all", false, "run the whole matrix, and not a sample of it")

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

// makesNoSense reports whether an error gives a reason why a combination is refused.
func makesNoSense(s sweep.Settings, err error) bool {
	return s.OS != kernel.SMP && strings.Contains(err.Error(), "the organisation "+string(s.OS))
}

// The whole matrix is run by: go test ./kernel/sweep -run Matrix -all
func TestMatrixPassesOrIsRefusedWithAReason(t *testing.T) {
	combinations := matrix()
	if !*wholeMatrix {
		rand.New(rand.NewPCG(1, 0)).Shuffle(len(combinations), func(i, j int) {
			combinations[i], combinations[j] = combinations[j], combinations[i]
		})
		combinations = combinations[:100]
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
