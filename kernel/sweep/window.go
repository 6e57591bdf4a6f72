package sweep

import (
	"fmt"
	"strings"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/memsys"
	"github.com/smplab/smplab/lockstat"
	"github.com/smplab/smplab/sched"
)

// A window is the readings of all counters at the start of a measurement.
type window struct {
	start    hw.Cycles
	ops      []int64
	hardware hw.Stats
	sched    sched.Stats
	locks    lockstat.Reading
}

func (r *runner) openWindow() window {
	for _, watcher := range r.settings.Watchers {
		watcher.Window(true)
	}
	// What these two have gathered belongs to the warm-up.
	r.m.TakeHottestLine()
	r.job.TakeSamples()
	return window{r.m.Now(), r.job.Ops(), r.m.Stats(), r.k.Scheduler().TakeStats(), r.registry().Read()}
}

// closeWindow puts what has happened since w into the record.
func (r *runner) closeWindow(w window) {
	for _, watcher := range r.settings.Watchers {
		watcher.Window(false)
	}
	rec, hardware := &r.record, r.m.Stats().Since(w.hardware)
	rec.Cycles, rec.CPUOps, rec.Refused = r.m.Now()-w.start, r.job.Ops(), r.job.Refused()
	for cpu := range rec.CPUOps {
		rec.CPUOps[cpu] -= w.ops[cpu]
	}
	rec.Ops = sum(rec.CPUOps)
	rec.Throughput = perMillion(rec.Ops, rec.Cycles)
	rec.Time = Time{hardware.Cycles[hw.User], hardware.Cycles[hw.Kernel], hardware.Cycles[hw.Spin], hardware.Cycles[hw.Idle]}
	rec.Memory = memoryOf(hardware)
	if a, queued := r.m.TakeHottestLine(); queued > 0 {
		rec.Memory.HottestLine, rec.Memory.HottestQueued = r.m.NameOf(a), queued
	}
	rec.Sched, rec.IPIs = r.k.Scheduler().TakeStats().Since(w.sched), hardware.IPIs
	rec.Locks, rec.Samples = r.registry().Since(w.locks), r.job.TakeSamples()
	rec.Bottleneck = findBottleneck(*rec)
}

func memoryOf(s hw.Stats) Memory {
	mem := Memory{
		Accesses: s.Accesses, Misses: s.Misses, Lateral: s.Lateral, Vertical: s.Vertical, Remote: s.Remote,
		Invalidations: s.Invalidations, BusCycles: s.BusCycles, QueueCycles: s.QueueCycles,
		Messages: map[string]int64{}, Transitions: map[string]int64{},
	}
	for message, n := range s.Messages {
		mem.Messages[strings.ReplaceAll(strings.ToLower(memsys.Message(message).String()), " ", "_")] = n
	}
	for from := range s.Transitions {
		for to, n := range s.Transitions[from] {
			if from != to {
				mem.Transitions[fmt.Sprintf("%.1s>%.1s", hw.LineState(from), hw.LineState(to))] = n
			}
		}
	}
	return mem
}

func sum(counts []int64) (total int64) {
	for _, n := range counts {
		total += n
	}
	return total
}
