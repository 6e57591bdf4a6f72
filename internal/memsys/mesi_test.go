package memsys

import (
	"testing"

	"github.com/smplab/smplab/hw/spec"
)

// startIn leaves x's line in a state in core 0. Shared is shared with core 1.
func startIn(s *System, state State) {
	switch state {
	case Shared:
		load(s, 0, x)
		load(s, 1, x)
	case Exclusive:
		load(s, 0, x)
	case Modified:
		s.Store(0, x, 1, 0)
	}
}

func TestEachTransitionAndItsMessages(t *testing.T) {
	var (
		loads       = func(s *System) { load(s, 0, x) }
		stores      = func(s *System) { s.Store(0, x, 2, 0) }
		swaps       = func(s *System) { s.Update(0, x, Swap, 2, 0, 0) }
		otherLoads  = func(s *System) { load(s, 1, x) }
		otherSwaps  = func(s *System) { s.Update(1, x, Swap, 2, 0, 0) }
		loadsSecond = func(s *System) { otherLoads(s); loads(s) }
		cleans      = func(s *System) { s.Clean(x, 0) }
		evicts      = func(s *System) { load(s, 0, y); load(s, 0, z) }
	)
	covered := map[[2]State]bool{}
	for _, c := range []struct {
		name     string
		from, to State
		do       func(*System)
		trace    string
	}{
		{"a", Modified, Exclusive, cleans, "0 M>E, 0 Writeback"},
		{"b", Exclusive, Modified, stores, "0 E>M"},
		{"c", Modified, Invalid, otherSwaps, "1 Read Invalidate, 0 Read Response, 0 M>I, 0 Invalidate Acknowledge, 1 I>M"},
		{"c by eviction", Modified, Invalid, evicts, "0 M>I, 0 Writeback"},
		{"d", Invalid, Modified, swaps, "0 Read Invalidate, memory Read Response, 0 I>M"},
		{"e", Shared, Modified, swaps, "0 Invalidate, 1 S>I, 1 Invalidate Acknowledge, 0 S>M"},
		{"f", Modified, Shared, otherLoads, "1 Read, 0 M>S, 0 Read Response, 1 I>S"},
		{"g", Exclusive, Shared, otherLoads, "1 Read, 0 E>S, 0 Read Response, 1 I>S"},
		{"h", Shared, Exclusive, stores, "0 Invalidate, 1 S>I, 1 Invalidate Acknowledge, 0 S>E, 0 E>M"},
		{"i", Exclusive, Invalid, otherSwaps, "1 Read Invalidate, 0 Read Response, 0 E>I, 0 Invalidate Acknowledge, 1 I>M"},
		{"i by eviction", Exclusive, Invalid, evicts, "0 E>I"},
		{"j", Invalid, Exclusive, stores, "0 Read Invalidate, memory Read Response, 0 I>E, 0 E>M"},
		{"j by a lone read", Invalid, Exclusive, loads, "0 Read, memory Read Response, 0 I>E"},
		{"k", Invalid, Shared, loadsSecond, "1 Read, memory Read Response, 1 I>E, 0 Read, 1 E>S, 1 Read Response, 0 I>S"},
		{"l", Shared, Invalid, otherSwaps, "1 Invalidate, 0 S>I, 0 Invalidate Acknowledge, 1 S>M"},
		{"l by eviction", Shared, Invalid, evicts, "0 S>I"},
	} {
		s := build(t, spec.SC, 2, twoLines)
		startIn(s, c.from)
		expect(t, c.name+": start", s.State(0, x), c.from)
		s.Counters = Counters{}
		expect(t, c.name, traceOf(s, func() { c.do(s) }), c.trace)
		expect(t, c.name+": count", s.Counters.Transitions[c.from][c.to], 1)
		covered[[2]State{c.from, c.to}] = true
	}
	expect(t, "transitions covered", len(covered), 12)
}

func TestAWriteInvalidatesEverySharer(t *testing.T) {
	const cpus = 130 // more than two words of the directory's bit set
	s := build(t, spec.SC, cpus, twoLines)
	for cpu := range cpus {
		load(s, cpu, x)
	}
	s.Counters = Counters{}
	s.Store(70, x, 1, 0)
	expect(t, "messages", s.Counters.Messages, [NumMessages]int64{Invalidate: 1, InvalidateAcknowledge: cpus - 1})
	expect(t, "invalidations", s.Counters.Invalidations, cpus-1)
	expect(t, "last sharer", s.State(cpus-1, x), Invalid)
}

func TestNeighbouringWordsShareALine(t *testing.T) {
	s := build(t, spec.SC, 2)
	load(s, 0, x)
	s.Store(1, y, 1, 0)
	expect(t, "after a store to the next line", s.Local(0, x, Reading), true)
	s.Store(1, y-WordBytes, 1, 0)
	expect(t, "after a store to the same line", s.Local(0, x, Reading), false)
}

func TestWriteThroughSendsEveryStore(t *testing.T) {
	s := build(t, spec.SC, 2, func(m *spec.Machine) { m.Coherence.Protocol = spec.WriteThrough })
	store := func() { s.Store(0, x, 1, 0) }
	expect(t, "lone read", traceOf(s, func() { load(s, 0, x) }), "0 Read, memory Read Response, 0 I>S")
	expect(t, "second read", traceOf(s, func() { load(s, 1, x) }), "1 Read, memory Read Response, 1 I>S")
	expect(t, "first store", traceOf(s, store), "0 Invalidate, 1 S>I, 1 Invalidate Acknowledge, 0 Writeback")
	expect(t, "second store", traceOf(s, store), "0 Invalidate, 0 Writeback")
}

func TestTheLeastRecentlyUsedLineIsEvicted(t *testing.T) {
	s := build(t, spec.SC, 1, twoLines)
	load(s, 0, x)
	load(s, 0, y)
	expect(t, "fast path hits", s.L1(0).Hit(x, Shared), true)
	expect(t, "fast path hits for a store", s.L1(0).Hit(y, Modified), false)
	load(s, 0, z)
	expect(t, "x and y", [2]State{s.State(0, x), s.State(0, y)}, [2]State{Exclusive, Invalid})
	expect(t, "evictions", s.Counters.Evictions, 1)
}

func TestAWatcherIsWokenOnceByAWrite(t *testing.T) {
	s := build(t, spec.SC, 3)
	startIn(s, Shared)
	s.Watch(0, x)
	load(s, 2, x)
	s.Store(2, y, 1, 0)
	expect(t, "signals before the write", len(s.Signals), 0)
	s.Store(2, x, 1, 5000)
	load(s, 0, x)
	s.Store(2, x, 2, 6000)
	if len(s.Signals) != 1 || s.Signals[0] != (Signal{Woken, 0, 5000}) {
		t.Errorf("signals: %v", s.Signals)
	}
}
