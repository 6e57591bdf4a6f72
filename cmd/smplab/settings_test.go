package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/locks"
)

func parseOne(t *testing.T, line string) sweep.Settings {
	t.Helper()
	var f bootFlags
	var cmd cobra.Command
	f.addForOne(&cmd)
	if err := cmd.ParseFlags(strings.Fields(line)); err != nil {
		t.Fatal(err)
	}
	s, err := f.one(cmd.Flags().Args())
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestFlagsHaveTheDefaultsOfSettings(t *testing.T) {
	if got, want := parseOne(t, "").Command(), (sweep.Settings{Seed: 1}).Command(); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAReplayLineReadsBackAsItself(t *testing.T) {
	const line = "spin --cpus 3 --locking bkl --subsys vm=fine --spinlock mcs --sched global --memory weak " +
		"--machine symmetry --set l1.ways=4 --param hold=0 --limit pages=500 --change 10=percpu --cycles 5000 --seed 0 --hostile"
	if got := parseOne(t, line).Command(); got != "smplab run "+line {
		t.Errorf("got %q", got)
	}
}

func TestChangesAreSortedAndKeepTheExceptions(t *testing.T) {
	changes := parseOne(t, "--change 2M=bkl --change 1M=percpu --subsys VM=Subsystem").Changes
	if len(changes) != 2 || changes[0].At != 1e6 || changes[1].Locking.Level != locks.BKL || changes[1].Locking.Except["vm"] != locks.PerSubsystem {
		t.Errorf("got %v", changes)
	}
}

func TestTheLargestLimitsAreTheKernels(t *testing.T) {
	s := sweep.Settings{CPUs: 1}
	for name, limit := range s.Limits.All() {
		for excess := range 2 {
			*limit = kernel.MaxLimit(name) + excess
			if err := s.Check(); (err != nil) != (excess > 0) {
				t.Errorf("%s=%d gives %v", name, *limit, err)
			}
		}
		*limit = 0
	}
}
