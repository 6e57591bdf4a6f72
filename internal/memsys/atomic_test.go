package memsys

import (
	"testing"

	"github.com/smplab/smplab/hw/spec"
)

func TestAFailedCompareAndSwapStillTakesTheLine(t *testing.T) {
	s := build(t, spec.SC, 2)
	startIn(s, Shared)
	old, _ := s.Update(0, x, CompareAndSwap, 5, 99, 0)
	expect(t, "old and new", [2]uint64{old, s.Words[0]}, [2]uint64{0, 0})
	expect(t, "the other copy", s.State(1, x), Invalid)
}

func TestPairCompareAndSwapIsAllOrNothing(t *testing.T) {
	start, next := [2]uint64{1, 2}, [2]uint64{8, 9}
	for guess, want := range map[[2]uint64][2]uint64{{1, 2}: next, {1, 0}: start, {0, 2}: start} {
		s := build(t, spec.SC, 2)
		s.WriteLine(1, x, start[:], 0)
		old, _ := s.CompareAndSwapPair(0, x, guess, next, 0)
		expect(t, "old", old, start)
		expect(t, "new", [2]uint64{load(s, 1, x), load(s, 1, x+WordBytes)}, want)
	}
}

func TestWhatBreaksAReservation(t *testing.T) {
	for _, c := range []struct {
		name    string
		between func(*System)
		holds   bool
	}{
		{"nothing", func(*System) {}, true},
		{"another core's load", func(s *System) { load(s, 2, x) }, true},
		{"a store to another line", func(s *System) { s.Store(2, y, 1, 0) }, true},
		{"a store of the same value", func(s *System) { s.Store(2, x, 0, 0) }, false},
		{"a store to the next word", func(s *System) { s.Store(2, x+WordBytes, 1, 0) }, false},
		{"a store whose invalidation is queued", func(s *System) { load(s, 2, x); s.Store(2, x, 0, 0) }, false},
		{"the sibling thread's store", func(s *System) { s.Store(1, x, 0, 0) }, false},
		{"a device's write", func(s *System) { s.DeviceWrite(x, 0, 0) }, false},
		{"an interrupt", func(s *System) { s.Unreserve(0) }, false},
		{"an eviction", func(s *System) { load(s, 0, y); load(s, 0, z) }, false},
		{"a second load-linked", func(s *System) { s.LoadLinked(0, y, 0) }, false},
	} {
		s := build(t, spec.Weak, 3, twoThreads, twoLines)
		s.LoadLinked(0, x, 0)
		c.between(s)
		ok, _ := s.StoreConditional(0, x, 7, 0)
		expect(t, c.name+": succeeds", ok, c.holds)
		expect(t, c.name+": stores", s.Words[0] == 7, c.holds)
		ok, _ = s.StoreConditional(0, x, 8, 0)
		expect(t, c.name+": succeeds again", ok, false)
	}
}

func TestAFailedStoreConditionalDisturbsNobody(t *testing.T) {
	s := build(t, spec.SC, 2)
	s.LoadLinked(0, x, 0)
	expect(t, "messages", traceOf(s, func() { s.StoreConditional(1, x, 1, 0) }), "")
	ok, _ := s.StoreConditional(0, x, 2, 0)
	expect(t, "the holder of the reservation wins", ok, true)
}

func TestATransactionIsInvisibleUntilItCommits(t *testing.T) {
	for _, commits := range []bool{true, false} {
		s := build(t, spec.SC, 2)
		s.Begin(0)
		s.Store(0, x, 1, 0)
		s.Update(0, x, Add, 1, 0, 0)
		s.Store(0, y, 3, 0)
		expect(t, "its own load", load(s, 0, x), 2)
		expect(t, "memory meanwhile", s.Words[0], 0)
		want := [2]uint64{}
		if commits {
			s.Commit(0, 0)
			want = [2]uint64{2, 3}
		} else {
			s.Abort(0)
		}
		expect(t, "another CPU's loads", [2]uint64{load(s, 1, x), load(s, 1, y)}, want)
		expect(t, "its own load afterwards", load(s, 0, x), want[0])
	}
}

func TestWhatAbortsATransaction(t *testing.T) {
	for _, c := range []struct {
		name  string
		other func(*System) // after the transaction has read x and written y
		want  Outcome
	}{
		{"a read of what it read", func(s *System) { load(s, 2, x) }, Alive},
		{"a write elsewhere", func(s *System) { s.Store(2, w, 1, 0) }, Alive},
		{"a write to what it read", func(s *System) { s.Store(2, x, 1, 0) }, Conflict},
		{"a write to the next word", func(s *System) { s.Store(2, x+WordBytes, 1, 0) }, Conflict},
		{"a read of what it wrote", func(s *System) { expect(t, "the value", load(s, 2, y), 0) }, Conflict},
		{"a write to what it wrote", func(s *System) { s.Store(2, y, 1, 0) }, Conflict},
		{"the sibling thread's write", func(s *System) { s.Store(1, x, 1, 0) }, Conflict},
		{"the sibling thread's read", func(s *System) { load(s, 1, y) }, Conflict},
		{"the sibling thread's block read", func(s *System) { s.ReadLine(1, y, 2, new(LineBuffer), 0) }, Conflict},
		{"another transaction's write", func(s *System) { s.Begin(2); s.Store(2, x, 1, 0) }, Conflict},
		{"a third line", func(s *System) { load(s, 0, z) }, Capacity},
	} {
		for _, l2 := range []int{0, 1024} { // a second level gives it no more room
			s := build(t, spec.SC, 3, twoThreads, twoLines, func(m *spec.Machine) { m.L2.Bytes = l2 })
			s.Begin(0)
			load(s, 0, x)
			s.Store(0, y, 5, 0)
			c.other(s)
			expect(t, c.name, s.Outcome(0), c.want)
			expect(t, c.name+": signalled", len(s.Signals) > 0, c.want != Alive)
			expect(t, c.name+": the requester", s.Outcome(2), Alive)
		}
	}
}

func TestSiblingTransactionsCannotBothCommit(t *testing.T) {
	s := build(t, spec.SC, 2, twoThreads)
	for cpu := range 2 {
		s.Begin(cpu)
		load(s, cpu, x)
	}
	commits := 0
	for cpu := range 2 {
		s.Update(cpu, x, Add, 1, 0, 0)
	}
	for cpu := range 2 {
		if s.Outcome(cpu) == Alive {
			s.Commit(cpu, 0)
			commits++
		}
	}
	expect(t, "commits", commits, 1)
	expect(t, "the counter", s.Words[0], 1)
}

func TestATransactionReadsNoStaleLine(t *testing.T) {
	s := build(t, spec.Weak, 2)
	makeStale(s, x)
	s.Begin(0)
	expect(t, "the load", load(s, 0, x), 1)
}
