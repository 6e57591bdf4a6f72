package memsys

// DeviceRead returns a word as a device reads it. Without coherent DMA that
// is what was last written back, whatever the caches hold.
func (s *System) DeviceRead(a Addr, now int64) uint64 {
	if s.dram != nil {
		return s.dram[a/WordBytes]
	}
	s.share(s.LineOf(a), now)
	return s.Words[a/WordBytes]
}

// DeviceWrite writes a word for a device. Without coherent DMA the caches are
// not told, and go on serving their old copies.
func (s *System) DeviceWrite(a Addr, v uint64, now int64) {
	line := s.LineOf(a)
	if s.dram != nil {
		for i := range s.holders.row(line).all {
			k := &s.cores[i]
			s.remove(k, line, now)
			s.keepStale(k, line, Never, max(len(k.l1.tags), len(k.l2.tags)), now)
		}
	}
	s.recall(line, now)
	s.Poke(a, v, now)
}

// DeviceTransfer books the interconnect for one line of DMA, and returns when
// its turn comes.
func (s *System) DeviceTransfer(a Addr, now int64) (start int64) {
	return s.occupy(&request{line: s.LineOf(a), core: Memory, supplier: Memory, data: true}, now, 0)
}

// Clean writes a's line back if any core has modified it, so that a device can
// read it. The core keeps the line.
func (s *System) Clean(a Addr, now int64) (done int64) {
	line := s.LineOf(a)
	for i := range s.holders.row(line).all {
		if k := &s.cores[i]; k.state(line) == Modified {
			s.transition(k, line, k.change(line, Exclusive), Exclusive) // a
			s.writeBack(k, line, now)
			return now + int64(s.spec.Interconnect.Memory)
		}
	}
	return now + int64(s.spec.Interconnect.Transfer)
}

// Flush cleans a's line and then drops it from every cache, so that the next
// load sees what a device wrote.
func (s *System) Flush(a Addr, now int64) (done int64) {
	line := s.LineOf(a)
	done = s.Clean(a, now)
	s.recall(line, now)
	for i := range s.cores {
		if at := s.cores[i].findStale(line); at >= 0 {
			s.Apply(s.cores[i].firstCPU, at, now)
		}
	}
	return done
}

func (s *System) updateDRAM(line Line) {
	if s.dram != nil {
		copy(s.wordsOf(s.dram, line), s.wordsOf(s.Words, line))
	}
}
