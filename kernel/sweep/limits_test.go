package sweep_test

import (
	"strings"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/locks"
)

func TestAMachineTooLargeForEmulatedMemoryIsRefused(t *testing.T) {
	greedy := workload.Workload{Name: "greedy", Setup: func(j *workload.Job) { hw.NewBlocks(j.Machine, "hoard", 1<<10, 1<<17) }}
	if err := (sweep.Settings{Workload: greedy, CPUs: 1}).Check(); err == nil || !strings.Contains(err.Error(), "limited to 512 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestMixIsRefusedExactlyWhenItCouldNotSetUp(t *testing.T) {
	for _, test := range []struct {
		os    kernel.Organisation
		level locks.Level
		pages int
	}{{kernel.SMP, locks.BKL, 9}, {kernel.SMP, locks.PerCPU, 9}, {kernel.Partitioned, locks.Fine, 25}} {
		s := sweep.Settings{CPUs: 3, OS: test.os, Locking: at(test.level), Limits: kernel.Limits{Pages: test.pages, Files: 8}}
		job, err := sweep.Boot(s)
		if err != nil {
			t.Fatal(err)
		}
		defer job.Machine.Close()
		if err := job.Machine.RunUntil(300_000); err != nil {
			t.Errorf("%+v: %v", test, err)
		}
		for _, s.Limits = range []kernel.Limits{{Pages: test.pages - 1}, {Files: 7}} {
			if err := s.Check(); err == nil || !strings.Contains(err.Error(), "--limit") {
				t.Errorf("%+v gives %v", s.Limits, err)
			}
		}
	}
}

func TestManyThreadsThatThinkLongAreNoLivelock(t *testing.T) {
	for name, threads := range map[string]string{"yield": "processes", "oltp": "clients"} {
		pass(t, sweep.Settings{Workload: named(t, name), CPUs: 1, Cycles: sweep.MinCycles, Params: workload.Values{threads: 8, "think": 5_000_000}})
	}
}

func TestASlowDiskIsNoLostWakeUp(t *testing.T) {
	slow := spec.Default()
	slow.Devices.Disk = 1_000_000
	pass(t, sweep.Settings{Workload: named(t, "oltp"), CPUs: 1, Cycles: sweep.MinCycles, Machine: slow})
}
