package memsys

import "slices"

// A BufferedStore is a store that its CPU has made and no other can see yet.
type BufferedStore struct {
	Addr  Addr
	Value uint64
	Due   int64 // the earliest that it drains in time order
}

// Buffer puts a store in a CPU's store buffer. The caller waits while
// [System.BufferFull].
func (s *System) Buffer(cpu int, a Addr, v uint64, now int64) {
	p := &s.cpus[cpu]
	p.stores = append(p.stores, BufferedStore{a, v, now + int64(s.spec.Buffers.DrainDelay)})
}

// Buffered returns a CPU's buffered stores, oldest first. A write barrier is a
// wait until there are none.
func (s *System) Buffered(cpu int) []BufferedStore { return s.cpus[cpu].stores }

// BufferFull reports whether a CPU must wait before it buffers another store.
func (s *System) BufferFull(cpu int) bool { return len(s.cpus[cpu].stores) >= s.spec.Buffers.Stores }

// MayDrain reports whether the model lets a CPU's i'th buffered store go next.
func (s *System) MayDrain(cpu, i int) bool {
	stores := s.cpus[cpu].stores
	return s.mayPass(stores[:i], stores[i].Addr)
}

// MayBypass reports whether a new store could drain as soon as it is buffered.
func (s *System) MayBypass(cpu int, a Addr) bool { return s.mayPass(s.cpus[cpu].stores, a) }

func (s *System) mayPass(older []BufferedStore, a Addr) bool {
	if !s.weak {
		return len(older) == 0
	}
	_, found := newest(older, a)
	return !found
}

// Drain moves a CPU's i'th buffered store to its cache.
func (s *System) Drain(cpu, i int, now int64) (done int64) {
	p := &s.cpus[cpu]
	store := p.stores[i]
	p.stores = slices.Delete(p.stores, i, i+1)
	return s.Store(cpu, store.Addr, store.Value, now)
}

// ReadyForAtomic reports whether the stores that an atomic at a must follow
// have drained: under tso all of them, under weak those to its line.
func (s *System) ReadyForAtomic(cpu int, a Addr) bool {
	for _, store := range s.cpus[cpu].stores {
		if !s.weak || s.LineOf(store.Addr) == s.LineOf(a) {
			return false
		}
	}
	return true
}

// newest returns the value of the last of stores that is to a.
func newest(stores []BufferedStore, a Addr) (uint64, bool) {
	for i := len(stores) - 1; i >= 0; i-- {
		if stores[i].Addr == a {
			return stores[i].Value, true
		}
	}
	return 0, false
}
