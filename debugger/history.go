package debugger

import (
	"maps"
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

const memoSize = 2048

// A memo keeps a T for the last few thousand operations that it was told of.
type memo[T any] struct{ newer, older map[operationID]T }

// An operationID is the nth operation of a CPU, counted from 1.
type operationID struct {
	cpu int
	n   int64
}

func (m *memo[T]) get(cpu int, n int64) (T, bool) {
	v, ok := m.newer[operationID{cpu, n}]
	if !ok {
		v, ok = m.older[operationID{cpu, n}]
	}
	return v, ok
}

func (m *memo[T]) put(cpu int, n int64, v T) {
	if m.newer == nil || len(m.newer) == memoSize {
		m.newer, m.older = map[operationID]T{}, m.newer
	}
	m.newer[operationID{cpu, n}] = v
	delete(m.older, operationID{cpu, n})
}

func (m *memo[T]) forget(void func(T) bool) {
	for _, values := range []map[operationID]T{m.newer, m.older} {
		maps.DeleteFunc(values, func(_ operationID, v T) bool { return void(v) })
	}
}
