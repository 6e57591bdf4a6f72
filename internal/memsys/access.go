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
	p := &s.cpus[cpu]
	if intent == Reading && !p.seesMemory() {
		if _, ok := s.privateValue(p, a); ok {
			return true
		}
	}
	return s.serves(s.roughState(p.core, s.LineOf(a)), intent)
}

// Load reads a word at time now, and returns it and the time it arrives.
func (s *System) Load(cpu int, a Addr, now int64) (v uint64, done int64) {
	p := &s.cpus[cpu]
	if p.seesMemory() {
		return s.Words[a/WordBytes], s.obtain(p, s.LineOf(a), Reading, now)
	}
	if v, ok := s.privateValue(p, a); ok {
		return v, now + int64(s.spec.L1.Latency)
	}
	done = s.obtain(p, s.LineOf(a), Reading, now)
	return s.read(p, a), done
}

// seesMemory reports whether p has no view of its own of any word.
func (p *processor) seesMemory() bool { return len(p.stores)|len(p.core.stale) == 0 && !p.tx.active }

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
	k := p.core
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
	if p.core.threaded {
		s.disturb(p.core, line, written, p.id, now)
	}
}

// read returns a word whose line p has just obtained.
func (s *System) read(p *processor, a Addr) uint64 {
	if v, ok := newest(p.tx.writes, a); ok {
		return v
	}
	return s.Words[a/WordBytes]
}

// A LineBuffer has room for the words of any line.
type LineBuffer [maxLineWords]uint64

// ReadLine reads n words that lie in one line, from a on, as one access. The
// result is part of memory or of the buffer, and holds until the next store.
func (s *System) ReadLine(cpu int, a Addr, n int, buffer *LineBuffer, now int64) (words []uint64, done int64) {
	if p := &s.cpus[cpu]; p.seesMemory() {
		return s.Words[a/WordBytes:][:n], s.obtain(p, s.LineOf(a), Reading, now)
	}
	for i := range n {
		v, arrives := s.Load(cpu, a+Addr(i*WordBytes), now)
		buffer[i], done = v, max(done, arrives)
	}
	return buffer[:n], done
}

// WriteLine writes words that lie in one line, from a on, as one access. The
// CPU's store buffer must be empty.
func (s *System) WriteLine(cpu int, a Addr, from []uint64, now int64) (done int64) {
	p := &s.cpus[cpu]
	done = s.obtain(p, s.LineOf(a), Writing, now)
	if s.dram == nil && !p.tx.active && !p.core.threaded {
		copy(s.Words[a/WordBytes:], from)
		return done
	}
	for i, v := range from {
		s.write(p, a+Addr(i*WordBytes), v, now)
	}
	return done
}
