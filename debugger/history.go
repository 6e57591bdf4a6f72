package debugger

import (
	"slices"

	"github.com/smplab/smplab/hw"
)

const (
	firstInterval = 2 * stride
	maxSamples    = 512
)

// A history is samples of the whole run, at even intervals. When it is full it
// drops every second one, so it does not grow with the length of the run.
type history struct {
	samples  []sample
	interval hw.Cycles
}

type sample struct {
	position
	ops      int64   // of the workloads
	accesses []int64 // by CPU
}

// note takes a sample if one is due.
func (h *history) note(r *rig) {
	h.interval = max(h.interval, firstInterval)
	if n := len(h.samples); r.ended || n > 0 && r.m.Now()/h.interval <= h.samples[n-1].cycle/h.interval {
		return
	}
	next := sample{r.position(), r.ops(), make([]int64, r.m.CPUs())}
	for cpu := range next.accesses {
		next.accesses[cpu] = r.m.Accesses(cpu)
	}
	if h.samples = append(h.samples, next); len(h.samples) > maxSamples {
		h.interval *= 2
		h.samples = slices.CompactFunc(h.samples, func(a, b sample) bool { return a.cycle/h.interval == b.cycle/h.interval })
	}
}

// forgetAfter drops a future that a new input has replaced.
func (h *history) forgetAfter(p position) {
	h.samples = slices.DeleteFunc(h.samples, func(s sample) bool { return p.before(s.position) })
}

// before returns the last known position at which a CPU had yet to make its nth operation.
func (h *history) before(cpu int, n int64) position {
	for _, s := range slices.Backward(h.samples) {
		if s.accesses[cpu] < n {
			return s.position
		}
	}
	return position{}
}
