package sweep_test

import (
	"fmt"
	"runtime"
	"runtime/metrics"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/yardstick"
	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/locks"
)

// warm returns a machine that has run a workload for a while.
func warm(b *testing.B, name string, cpus int, config kernel.Config) *hw.Machine {
	m, err := hw.New(hw.Config{CPUs: cpus, Seed: 1})
	if err != nil {
		b.Fatal(err)
	}
	k, err := kernel.New(m, config)
	if err != nil {
		b.Fatal(err)
	}
	k.Scheme().Registry().SkipSites = true
	if _, err = workload.Start(k, named(b, name), nil); err != nil {
		b.Fatal(err)
	}
	advance(b, m, 2_000_000)
	return m
}

func advance(b *testing.B, m *hw.Machine, cycles hw.Cycles) {
	if err := m.RunUntil(m.Now() + cycles); err != nil {
		b.Fatal(err)
	}
}

func perAccess(b *testing.B, m *hw.Machine, target float64) {
	defer m.Close()
	before := m.Stats().Accesses
	for b.Loop() {
		advance(b, m, 100_000)
	}
	each := float64(b.Elapsed().Nanoseconds()) / float64(m.Stats().Accesses-before)
	b.ReportMetric(each/yardstick.RoundTrip(), "R/access")
	b.ReportMetric(target, "target-R/access")
}

func BenchmarkMixOn16CPUs(b *testing.B) {
	for _, level := range []locks.Level{locks.Fine, locks.PerCPU} {
		b.Run(string(level), func(b *testing.B) { perAccess(b, warm(b, "mix", 16, kernel.Config{Locking: at(level)}), 1) })
	}
}

func BenchmarkSpinOn64CPUs(b *testing.B) {
	for _, lock := range []string{"ticket", "mcs", "tas"} {
		b.Run(lock, func(b *testing.B) { perAccess(b, warm(b, "spin", 64, kernel.Config{Spin: spinKind(b, lock)}), 3) })
	}
}

func liveMegabytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc+stats.StackInuse) / 1e6
}

func BenchmarkMemoryOfAMachine(b *testing.B) {
	for _, size := range []struct{ cpus, target int }{{64, 100}, {256, 300}} {
		b.Run(fmt.Sprint(size.cpus, "CPUs"), func(b *testing.B) {
			for b.Loop() {
				before := liveMegabytes()
				m := warm(b, "mix", size.cpus, kernel.Config{Locking: at(locks.PerCPU)})
				b.ReportMetric(liveMegabytes()-before, "MB")
				m.Close()
			}
			b.ReportMetric(float64(size.target), "target-MB")
		})
	}
}

// hostSeconds returns the time that the Go runtime has had on all cores, and
// how much of that it had nothing to run.
func hostSeconds() (total, idle float64) {
	samples := []metrics.Sample{{Name: "/cpu/classes/total:cpu-seconds"}, {Name: "/cpu/classes/idle:cpu-seconds"}}
	runtime.GC() // which brings the figures up to date
	metrics.Read(samples)
	return samples[0].Value.Float64(), samples[1].Value.Float64()
}

func BenchmarkHostCoresInTheDefaultSweep(b *testing.B) {
	var settings []sweep.Settings
	for _, level := range []locks.Level{locks.BKL, locks.PerSubsystem, locks.Fine, locks.PerCPU} {
		for cpus := 1; cpus <= 64; cpus *= 2 {
			settings = append(settings, sweep.Settings{CPUs: cpus, Locking: at(level), Seed: 1})
		}
	}
	totalBefore, idleBefore := hostSeconds()
	for b.Loop() {
		passAll(b, settings)
	}
	total, idle := hostSeconds()
	b.ReportMetric(100*(1-(idle-idleBefore)/(total-totalBefore)), "%busy")
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/yardstick.RoundTrip()/1e6, "million-R")
}
