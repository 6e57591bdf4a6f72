package memsys

import (
	"testing"

	"github.com/smplab/smplab/hw/spec"
)

func TestABufferedStoreIsSeenOnlyByItsOwnCPU(t *testing.T) {
	s := build(t, spec.TSO, 3, twoThreads)
	s.Buffer(0, x, 1, 0)
	s.Buffer(0, x, 2, 0)
	expect(t, "own load", load(s, 0, x), 2)
	expect(t, "misses so far", s.Counters.Misses, 0)
	expect(t, "the sibling thread's load", load(s, 1, x), 0)
	expect(t, "another core's load", load(s, 2, x), 0)
	s.Drain(0, 0, 0)
	expect(t, "own load after one drain", load(s, 0, x), 2)
	expect(t, "another core's load after one drain", load(s, 2, x), 1)
}

func TestWithoutForwardingACPUMissesItsOwnStore(t *testing.T) {
	s := build(t, spec.TSO, 1, func(m *spec.Machine) { m.Buffers.Forwarding = false })
	s.Buffer(0, x, 1, 0)
	expect(t, "before the drain", load(s, 0, x), 0)
	s.Drain(0, 0, 0)
	expect(t, "after it", load(s, 0, x), 1)
}

func TestWhatMayPassABufferedStore(t *testing.T) {
	for _, model := range []spec.Model{spec.TSO, spec.Weak} {
		s, weak := build(t, model, 1, func(m *spec.Machine) { m.Buffers.Stores = 3 }), model == spec.Weak
		expect(t, "an atomic, with nothing buffered", s.ReadyForAtomic(0, x), true)
		for _, a := range []Addr{x, y, x} {
			expect(t, "full", s.BufferFull(0), false)
			s.Buffer(0, a, 1, 100)
		}
		expect(t, "full", s.BufferFull(0), true)
		expect(t, "due", s.Buffered(0)[0].Due, int64(100+s.spec.Buffers.DrainDelay))
		expect(t, "the oldest store", s.MayDrain(0, 0), true)
		expect(t, "a store to another word", s.MayDrain(0, 1), weak)
		expect(t, "a store to the same word", s.MayDrain(0, 2), false)
		expect(t, "a new store to another word", s.MayBypass(0, z), weak)
		expect(t, "a new store to the same word", s.MayBypass(0, y), false)
		expect(t, "an atomic on another line", s.ReadyForAtomic(0, z), weak)
		expect(t, "an atomic on the same line", s.ReadyForAtomic(0, y+WordBytes), false)
	}
}

// makeStale leaves CPU 0 with a stale 0 at each address, where CPU 1 has written 1.
func makeStale(s *System, addresses ...Addr) {
	for _, a := range addresses {
		load(s, 0, a)
		load(s, 1, a)
		s.Store(1, a, 1, 0)
	}
}

func TestAQueuedInvalidationLeavesAStaleCopy(t *testing.T) {
	s := build(t, spec.Weak, 2)
	startIn(s, Shared)
	expect(t, "the write", traceOf(s, func() { s.Store(1, x, 1, idle) }), "1 Invalidate, 0 queued, 0 Invalidate Acknowledge, 1 S>E, 1 E>M")
	expect(t, "due", s.Stale(0)[0].Due, int64(idle+s.spec.Buffers.InvalidateDelay))
	expect(t, "the load's messages", traceOf(s, func() { expect(t, "stale load", load(s, 0, x), 0) }), "")
	expect(t, "applying it", traceOf(s, func() { s.Apply(0, 0, 0) }), "0 S>I")
	expect(t, "fresh load", load(s, 0, x), 1)
}

func TestOnlyASharerUnderWeakQueuesAnInvalidation(t *testing.T) {
	for _, model := range spec.Models() {
		for _, state := range []State{Invalid, Shared, Exclusive, Modified} {
			s := build(t, model, 2)
			startIn(s, state)
			s.Store(1, x, 7, 0)
			expect(t, string(model)+", "+state.String()+": stale", load(s, 0, x) != 7, model == spec.Weak && state == Shared)
		}
	}
}

func TestACoreAppliesAnInvalidationBeforeItAsksForTheLine(t *testing.T) {
	for name, ask := range map[string]func(*System){
		"store":       func(s *System) { s.Store(0, x+WordBytes, 5, 0) },
		"atomic":      func(s *System) { s.Update(0, x, Add, 0, 0, 0) },
		"load-linked": func(s *System) { s.LoadLinked(0, x, 0) },
	} {
		s := build(t, spec.Weak, 2)
		makeStale(s, x, y)
		ask(s)
		expect(t, name+": its own line", load(s, 0, x), 1)
		expect(t, name+": another line", load(s, 0, y), 0)
	}
}

func TestAFullQueueAppliesItsOldestAndABarrierAll(t *testing.T) {
	s := build(t, spec.Weak, 2, func(m *spec.Machine) { m.Buffers.Invalidations = 2 })
	values := func() [3]uint64 { return [3]uint64{load(s, 0, x), load(s, 0, y), load(s, 0, z)} }
	makeStale(s, x, y, z)
	expect(t, "before the barrier", values(), [3]uint64{1, 0, 0})
	expect(t, "applied", s.ApplyAll(0, 0), 2)
	expect(t, "after it", values(), [3]uint64{1, 1, 1})
}

func TestKeysDifferWhenALoadCouldTell(t *testing.T) {
	seen := map[string]string{}
	for name, do := range map[string]func(*System){
		"cold":            func(*System) {},
		"exclusive":       func(s *System) { startIn(s, Exclusive) },
		"shared":          func(s *System) { startIn(s, Shared) },
		"buffered":        func(s *System) { s.Buffer(1, x, 1, 0) },
		"buffered by 0":   func(s *System) { s.Buffer(0, x, 1, 0) },
		"written":         func(s *System) { s.Store(1, x, 1, 0) },
		"stale":           func(s *System) { makeStale(s, x) },
		"stale, but at 9": func(s *System) { s.Poke(x, 9, 0); makeStale(s, x) },
	} {
		s, later := build(t, spec.Weak, 2), build(t, spec.Weak, 2)
		later.DeviceTransfer(x, idle) // which changes only the timing
		do(s)
		do(later)
		key := string(s.AppendKey(nil))
		expect(t, name+": the same at another time", string(later.AppendKey(nil)) == key, true)
		expect(t, name+": has the key of", seen[key], "")
		seen[key] = name
	}
}

func TestACPUSeesItsOwnUpdateAtTheHome(t *testing.T) {
	s := build(t, spec.Weak, 2, func(m *spec.Machine) { m.Interconnect.FetchOpAtHome = true })
	startIn(s, Shared)
	s.Update(0, x, Add, 1, 0, 0)
	expect(t, "its own load", load(s, 0, x), 1)
	expect(t, "the other sharer's", load(s, 1, x), 0)
}
