package debugger_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/smplab/smplab/debugger"
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/locks"
)

func TestMain(m *testing.M) {
	// Each case boots a dozen machines. -rapid.checks asks for more.
	if err := flag.Set("rapid.checks", "30"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func drawConfig(t *rapid.T) debugger.Config {
	return ofWorkload(rapid.SampledFrom([]string{"pagefault", "fork", "pipe", "spin", "mix"}).Draw(t, "workload"), sweep.Settings{
		CPUs:    rapid.IntRange(2, 4).Draw(t, "cpus"),
		Locking: locks.Granularity{Level: rapid.SampledFrom([]locks.Level{locks.BKL, locks.Fine, locks.PerCPU}).Draw(t, "locking")},
		Spin:    rapid.SampledFrom(locks.SpinKinds()).Draw(t, "spinlock"),
		Memory:  rapid.SampledFrom(spec.Models()).Draw(t, "memory"),
		Hostile: rapid.IntRange(0, 3).Draw(t, "hostile") == 3,
	})
}

func withNumber(command string, least, most int) *rapid.Generator[string] {
	return rapid.Map(rapid.IntRange(least, most), func(n int) string { return fmt.Sprint(command, " ", n) })
}

var (
	moves = rapid.OneOf(
		withNumber("continue", 1, 60_000), withNumber("step", 1, 300), withNumber("back", 1, 300), withNumber("goto", 0, 150_000),
		withNumber("cpu", 0, 1), rapid.Just("next"), rapid.Just("break switch; reverse-continue"),
	)
	stops = rapid.Map(rapid.SampledFrom([]string{
		"break syscall", "break acquire", "break contend", "break release if cpu 1", "break ipi", "break switch", "break fault",
		"break runQueue.push", "watch runqueue", "rwatch thread", "awatch pagepool", "delete",
	}), func(stop string) string { return stop + "; continue 50000" })
	looks = rapid.SampledFrom([]string{
		"cpus", "threads", "runqueues", "bt all", "list", "locks", "deadlock", "lockstat", "lockstat reset", "lockstat sites", "lockstat lines",
		"audit", "buffers", "bus", "tlb", "pagetable", "print thread", "line runqueue[0]",
	})
	changes = rapid.SampledFrom([]string{
		"set locking subsystem", "set locking vm=percpu", "set spinlock mcs", "offline 1", "online 1", "ipi 1", "start yield",
		"freeze 1; continue 500; thaw 1", "poke cpu[0].probe 0",
	})
)

func TestAnyStopIsOneOfTheUndisturbedRun(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := drawConfig(t)
		s := open(t, config)
		s.do("continue 100000")
		for _, line := range rapid.SliceOfN(rapid.OneOf(moves, stops, looks), 4, 12).Draw(t, "commands") {
			s.do("%s", line)
		}
		if got, want := s.do("digest"), open(t, config).do("continue %d; digest", s.Snapshot().Cycle); got != want {
			t.Fatalf("%sand undisturbed %s", got, want)
		}
	})
}

func TestStepAndBackUndoEachOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := open(t, drawConfig(t))
		s.do("continue 100000")
		for _, line := range rapid.SliceOfN(rapid.OneOf(moves, stops, changes), 0, 4).Draw(t, "commands") {
			s.do("%s", line)
		}
		left, n := s.do("digest"), rapid.IntRange(1, 100).Draw(t, "operations")
		out, err := s.try(fmt.Sprint("step ", n))
		if err != nil || strings.Contains(out, "makes no operation") {
			t.Skip("the CPU is frozen, or still waits for the boot")
		}
		arrived := s.do("digest")
		if got := s.do("back %d; digest", n); got != left {
			t.Fatalf("it left %sand came back to %s", left, got)
		}
		if got := s.do("step %d; digest", n); got != arrived {
			t.Fatalf("it first came to %sand now to %s", arrived, got)
		}
	})
}

func TestInputsAreRepeatedWhereverTheRunHasStopped(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := open(t, drawConfig(t))
		for _, line := range rapid.SliceOfN(rapid.OneOf(withNumber("continue", 1, 60_000), stops, changes), 2, 8).Draw(t, "commands") {
			s.do("%s", strings.Replace(line, "freeze", "delete; freeze", 1))
		}
		want := s.do("delete; continue 20000; digest")
		if got := s.do("goto 0; goto %d; digest", s.Snapshot().Cycle); got != want {
			t.Fatalf("first %sand again %s", want, got)
		}
	})
}

func TestFinishEndsAsRunDoes(t *testing.T) {
	for name, settings := range map[string]sweep.Settings{
		"well":     {CPUs: 2, Cycles: 100_000},
		"changing": {CPUs: 2, Cycles: 100_000, Changes: []sweep.Change{{At: 30_000, Locking: locks.Granularity{Level: locks.BKL}}}},
		"hostile":  {CPUs: 2, Cycles: 100_000, Hostile: true, Memory: spec.Weak},
		"failing":  {CPUs: 4, Cycles: 100_000, Locking: locks.Granularity{Level: locks.None}},
	} {
		t.Run(name, func(t *testing.T) {
			config := ofWorkload("fork", settings)
			record, err := sweep.Run(t.Context(), config.Settings)
			if err != nil || (len(record.Faults) > 0) != (name == "failing") {
				t.Fatal(err, record.Faults)
			}
			s := open(t, config)
			out := s.do("continue 777; step 3; finish")
			for _, fault := range record.Faults {
				if report, _, _ := strings.Cut(fault.Message, "\nreplay: "); !strings.Contains(out, report) {
					t.Errorf("run reports\n%s\nand the debugger\n%s", report, out)
				}
			}
			s.expect("digest", record.Digest)
			s.expect("goto 0; finish; digest", record.Digest)
		})
	}
}

func BenchmarkGoingBack(b *testing.B) {
	const cycles hw.Cycles = 20_000_000
	config := ofWorkload("mix", sweep.Settings{CPUs: 4})
	b.Run("unobserved", func(b *testing.B) {
		for b.Loop() {
			job, err := sweep.Boot(config.Settings)
			if err != nil {
				b.Fatal(err)
			}
			job.Kernel.Scheme().Registry().SkipSites = true
			if err := job.Machine.RunUntil(cycles); err != nil {
				b.Fatal(err)
			}
			job.Machine.Close()
		}
	})
	b.Run("back", func(b *testing.B) {
		s := open(b, config)
		s.do("continue %d", cycles)
		for b.Loop() {
			s.do("back 50")
		}
	})
	b.Run("continue", func(b *testing.B) {
		s := open(b, config)
		for b.Loop() {
			s.do("goto 0; continue %d", cycles)
		}
	})
}
