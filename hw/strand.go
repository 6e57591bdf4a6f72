package hw

import "iter"

// A strand is a goroutine that runs only while it has the turn. A machine has
// one for each context that has run, and one for whoever drives it.
//
// Used in the usual way, iter.Pull would send every change of CPU through the
// driver, for two switches of goroutine. But a pulled iterator is no more than
// a seat in which one goroutine always waits: whoever calls next, or yield,
// sits down, and the one that sat there runs. So a strand can hand the turn
// straight to any other, by taking its seat.
type strand struct {
	seat *seat // where it waits, or last did; nil before its start and after its end
}

type seat struct {
	next   func() (struct{}, bool)
	yield  func(struct{}) bool
	pulled bool // its occupant waits in next, so the next to come must yield
}

// start gives s a goroutine, which calls body when it first has the turn. When
// body returns, the turn falls to whoever sits in the seat that is made here.
func (s *strand) start(body func()) {
	first := &seat{}
	first.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		first.yield = yield
		defer func() { s.seat = nil }()
		body()
	})
	s.seat = first
}

// handTo gives the turn to another strand, and returns when s has it again.
func (s *strand) handTo(other *strand) {
	taken := other.seat
	s.seat = taken
	if taken.pulled = !taken.pulled; taken.pulled {
		taken.next()
	} else {
		taken.yield(struct{}{})
	}
}
