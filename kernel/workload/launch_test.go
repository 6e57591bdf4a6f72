package workload_test

import (
	"strings"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/locks"
)

// saturated returns a job whose CPUs are queueing for the big lock.
func saturated(t *testing.T) *workload.Job {
	job, err := sweep.Boot(sweep.Settings{CPUs: 8, Locking: locks.Granularity{Level: locks.BKL}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(job.Machine.Close)
	if err := job.Machine.RunUntil(1_000_000); err != nil {
		t.Fatal(err)
	}
	return job
}

func TestALaunchCanAddASubsystemWhileCPUsWaitForACodeLock(t *testing.T) {
	job := saturated(t)
	spin, _ := workload.Named("spin")
	launched, err := workload.Launch(job.Kernel, spin, nil)
	if err == nil {
		err = job.Machine.RunUntil(job.Machine.Now() + 3_000_000)
	}
	if err != nil {
		t.Fatal(err)
	}
	if launched.TotalOps() == 0 || launched.Allows(spin) == nil {
		t.Errorf("spin does %d operations, and may be started twice", launched.TotalOps())
	}
}

func TestASetupThatHasNoRoomIsAnError(t *testing.T) {
	greedy := workload.Workload{Name: "greedy", Setup: func(j *workload.Job) { hw.NewBlocks(j.Machine, "all", 1<<20, hw.PageWords) }}
	if _, err := workload.Launch(saturated(t).Kernel, greedy, nil); err == nil || !strings.Contains(err.Error(), "greedy cannot be set up") {
		t.Errorf("it gives %v", err)
	}
}
