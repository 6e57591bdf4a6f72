package memsys

// An Intent is what an access needs of its line.
type Intent uint8

const (
	Reading  Intent = iota
	Writing         // a plain store
	Updating        // swap, compare-and-swap, store-conditional
	Fetching        // fetch-and-op, which a machine may do at the line's home
)

// Local reports whether an access would be served with no message.
func (s *System) Local(cpu int, a Addr, intent Intent) bool {
	p, k, line := &s.cpus[cpu], s.coreOf(cpu), s.LineOf(a)
	if intent == Reading {
		if _, ok := s.privateValue(p, a); ok {
			return true
		}
	}
	return s.serves(s.roughState(k, line), intent)
}

// Load reads a word at time now, and returns it and the time it arrives.
func (s *System) Load(cpu int, a Addr, now int64) (v uint64, done int64) {
	p := &s.cpus[cpu]
	if v, ok := s.privateValue(p, a); ok {
		return v, now + int64(s.spec.L1.Latency)
	}
	done = s.obtain(p, s.LineOf(a), Reading, now)
	return s.read(p, a), done
}

// privateValue returns the value that p sees at a in place of memory's, if any.
func (s *System) privateValue(p *processor, a Addr) (uint64, bool) {
	if p.tx.active {
		return 0, false // a transaction reads only what is current
	}
	if s.spec.Buffers.Forwarding {
		if v, ok := newest(p.stores, a); ok {
			return v, true
		}
	}
	k := &s.cores[p.core]
	if i := k.findStale(s.LineOf(a)); i >= 0 {
		return k.stale[i].words[int(a/WordBytes)%s.lineWords()], true
	}
	return 0, false
}

// Store writes a word through to the cache, past any store buffer, and
// returns the time at which it is done. See [System.Buffer] for the other way.
func (s *System) Store(cpu int, a Addr, v uint64, now int64) (done int64) {
	p := &s.cpus[cpu]
	done = s.obtain(p, s.LineOf(a), Writing, now)
	s.write(p, a, v, now)
	return done
}

// write changes a word whose line p has just obtained.
func (s *System) write(p *processor, a Addr, v uint64, now int64) {
	line := s.LineOf(a)
	if p.tx.active {
		p.tx.write(a, v)
		return
	}
	s.Words[a/WordBytes] = v
	if s.dram != nil && !s.lines[line].owned {
		s.dram[a/WordBytes] = v
	}
	// The other threads of this core share its caches, so no message tells them.
	if k := &s.cores[p.core]; k.endCPU-k.firstCPU > 1 {
		s.disturb(k, line, written, p.id, now)
	}
}

// read returns a word whose line p has just obtained.
func (s *System) read(p *processor, a Addr) uint64 {
	if v, ok := newest(p.tx.writes, a); ok {
		return v
	}
	return s.Words[a/WordBytes]
}

// ReadLine reads words that lie in one line, from a on, as one access.
func (s *System) ReadLine(cpu int, a Addr, into []uint64, now int64) (done int64) {
	p := &s.cpus[cpu]
	if len(p.stores) == 0 && len(s.cores[p.core].stale) == 0 && !p.tx.active {
		done = s.obtain(p, s.LineOf(a), Reading, now)
		copy(into, s.Words[a/WordBytes:])
		return done
	}
	for i := range into {
		v, arrives := s.Load(cpu, a+Addr(i*WordBytes), now)
		into[i], done = v, max(done, arrives)
	}
	return done
}

// WriteLine writes words that lie in one line, from a on, as one access. The
// CPU's store buffer must be empty.
func (s *System) WriteLine(cpu int, a Addr, from []uint64, now int64) (done int64) {
	p := &s.cpus[cpu]
	done = s.Store(cpu, a, from[0], now)
	if s.dram == nil && !p.tx.active {
		copy(s.Words[a/WordBytes:], from)
		return done
	}
	for i, v := range from {
		s.write(p, a+Addr(i*WordBytes), v, now)
	}
	return done
}
