package sweep_test

import (
	"context"
	"encoding/json"
	"errors"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/locks"
)

func assorted() []sweep.Settings {
	return []sweep.Settings{
		{CPUs: 4, Locking: at(locks.BKL), Seed: 1, Cycles: shortWindow},
		{CPUs: 1, Seed: 1, Cycles: shortWindow},
		{CPUs: 3, Locking: at(locks.PerCPU), Memory: spec.Weak, Hostile: true, Seed: 1, Cycles: shortWindow},
		{CPUs: 2, OS: kernel.Master, Memory: spec.TSO, Seed: 1, Cycles: shortWindow},
	}
}

func TestTheSameSettingsGiveTheSameBytesOnAnyNumberOfHostCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var outputs []string
	for _, cores := range []int{1, 1, 2} {
		runtime.GOMAXPROCS(cores)
		bytes, err := json.Marshal(passAll(t, assorted()))
		if err != nil {
			t.Fatal(err)
		}
		outputs = append(outputs, string(bytes))
	}
	if len(slices.Compact(outputs)) != 1 {
		t.Error("the records differ")
	}
}

func TestAnotherSeedGivesAnotherDigest(t *testing.T) {
	records := passAll(t, []sweep.Settings{{Seed: 1, Cycles: shortWindow}, {Seed: 2, Cycles: shortWindow}})
	if records[0].Digest == records[1].Digest {
		t.Errorf("both give %s", records[0].Digest)
	}
}

func TestTimeAndOperationsAddUp(t *testing.T) {
	settings := assorted()
	for i, r := range passAll(t, settings) {
		if r.Config.CPUs != settings[i].CPUs || r.Cycles != shortWindow {
			t.Errorf("record %d is of %d CPUs and %d cycles", i, r.Config.CPUs, r.Cycles)
		}
		if got, want := r.Time.User+r.Time.Kernel+r.Time.Spin+r.Time.Idle, hw.Cycles(r.Config.CPUs)*r.Cycles; got != want {
			t.Errorf("record %d: %+v adds up to %d, want %d", i, r.Time, got, want)
		}
		var ops int64
		for _, n := range r.CPUOps {
			ops += n
		}
		if ops == 0 || ops != r.Ops {
			t.Errorf("record %d: %d operations, but by CPU %v", i, r.Ops, r.CPUOps)
		}
	}
}

func TestNoLockingIsRightOnOneCPU(t *testing.T) {
	var settings []sweep.Settings
	for _, w := range workload.All() {
		settings = append(settings, sweep.Settings{Workload: w, CPUs: 1, Locking: at(locks.None), Cycles: 1_000_000})
	}
	passAll(t, settings)
}

// An endless loop in emulated code would end this test by go test's timeout.
func TestNoLockingOnEightCPUsNamesACorruptedStructureAndAReplay(t *testing.T) {
	structure := regexp.MustCompile(`[a-z]+\[\d+\]`)
	seeds := uint64(20)
	if *wholeMatrix {
		seeds = 300
	}
	for seed := range seeds {
		s := sweep.Settings{CPUs: 8, Locking: at(locks.None), Seed: seed}
		r := run(t, s)
		if len(r.Faults) != 1 {
			t.Fatalf("seed %d gives %d faults", seed, len(r.Faults))
		}
		message := r.Faults[0].Message
		if !structure.MatchString(message) || !strings.HasSuffix(message, "\nreplay: "+s.Command()) || strings.Contains(message, "goroutine") {
			t.Errorf("seed %d:\n%s", seed, message)
		}
	}
}

func TestAll256CPUsComeOnlineAndDoWork(t *testing.T) {
	r := pass(t, sweep.Settings{CPUs: 256, Locking: at(locks.PerCPU), Cycles: shortWindow})
	if cpu := slices.Index(r.CPUOps, 0); cpu >= 0 || len(r.CPUOps) != 256 {
		t.Errorf("of %d CPUs, number %d does nothing", len(r.CPUOps), cpu)
	}
}

func TestManyChangesOfLevelLoseNothing(t *testing.T) {
	const n = 20
	var changes []sweep.Change
	for i := range n {
		// The stride grows, so that each level is reached from each other one.
		changes = append(changes, sweep.Change{At: hw.Cycles(i) * 100_000, Locking: at(safeLevels[i*(1+i/5)%len(safeLevels)])})
	}
	var settings []sweep.Settings
	for i, w := range workload.All() {
		settings = append(settings, sweep.Settings{Workload: w, CPUs: 3, Memory: spec.Models()[i%3], Changes: changes, Cycles: n * 100_000})
	}
	for _, r := range passAll(t, settings) {
		if len(r.Changes) != n {
			t.Errorf("%s: %d changes were made, want %d", r.Config.Workload, len(r.Changes), n)
		}
	}
}

func TestRunningOutIsCountedAndLeaksNothing(t *testing.T) {
	for _, limits := range []kernel.Limits{{Pages: 30}, {Processes: 9}, {Threads: 9}, {Pipes: 1}, {OpenFiles: 5}, {Files: 15}} {
		for _, level := range []locks.Level{locks.BKL, locks.PerCPU} {
			if r := pass(t, sweep.Settings{Locking: at(level), Limits: limits, Cycles: shortWindow}); r.Refused == 0 {
				t.Errorf("at %s, nothing is refused under %+v", level, limits)
			}
		}
	}
}

func TestWrongSettingsAreAnErrorAndNoFault(t *testing.T) {
	for want, s := range map[string]sweep.Settings{
		"257":         {CPUs: 257},
		"window":      {Cycles: sweep.MinCycles - 1},
		"level":       {Locking: at("coarse")},
		"subsystem":   {Locking: locks.Granularity{Except: map[string]locks.Level{"gpu": locks.Fine}}},
		"scheduler":   {Sched: "lottery"},
		"parameter":   {Params: workload.Values{"users": 0}},
		"partitioned": {OS: kernel.Partitioned, Changes: []sweep.Change{{Locking: at(locks.BKL)}}},
		"a change":    {Changes: []sweep.Change{{At: 2}, {At: 1}}},
	} {
		_, err := sweep.Run(t.Context(), s)
		if err == nil || !strings.Contains(err.Error(), want) || s.Check() == nil {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}

func TestCancellingEndsASweepWithTheFinishedRecords(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	endless := sweep.Settings{CPUs: 2, Cycles: sweep.MaxCycles}
	records, err := sweep.All(ctx, []sweep.Settings{endless, {CPUs: 1, Cycles: shortWindow}, endless}, func(sweep.Record) { cancel() })
	if !errors.Is(err, context.Canceled) || len(records) != 1 || records[0].Config.CPUs != 1 {
		t.Errorf("got %d records and %v", len(records), err)
	}
}

func TestNoGoroutineOutlivesARun(t *testing.T) {
	before := runtime.NumGoroutine()
	passAll(t, assorted())
	run(t, sweep.Settings{CPUs: 8, Locking: at(locks.None)})
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := sweep.Run(ctx, sweep.Settings{Cycles: sweep.MaxCycles}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a run that is cut off gives %v", err)
	}
	if (sweep.Settings{Locking: at("coarse")}).Check() == nil {
		t.Error("wrong settings are accepted")
	}
	// The workers of a sweep are still exiting when it returns.
	for tries := 0; runtime.NumGoroutine() > before; tries++ {
		if time.Sleep(time.Millisecond); tries == 5000 {
			t.Fatalf("%d goroutines are left of %d", runtime.NumGoroutine(), before)
		}
	}
}
