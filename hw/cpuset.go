package hw

import (
	"iter"
	"math/bits"

	"github.com/smplab/smplab/hw/spec"
)

const setWords = spec.MaxCPUs / 64

// A CPUSet is a set of CPUs, as a plain value.
type CPUSet [setWords]uint64

// Add puts a CPU in the set.
func (s *CPUSet) Add(cpu int) { s[cpu/64] |= 1 << (cpu % 64) }

// Remove takes a CPU out of the set.
func (s *CPUSet) Remove(cpu int) { s[cpu/64] &^= 1 << (cpu % 64) }

// Has reports whether a CPU is in the set.
func (s CPUSet) Has(cpu int) bool { return s[cpu/64]&(1<<(cpu%64)) != 0 }

// Len returns the number of CPUs in the set.
func (s CPUSet) Len() (n int) {
	for _, w := range s {
		n += bits.OnesCount64(w)
	}
	return n
}

// Next returns the first CPU of the set from the given one on, going round
// after the last, or -1 if the set is empty.
func (s CPUSet) Next(from int) int {
	for i, skip := 0, from%64; i <= setWords; i, skip = i+1, 0 {
		word := (from/64 + i) % setWords
		if w := s[word] >> skip << skip; w != 0 {
			return 64*word + bits.TrailingZeros64(w)
		}
	}
	return -1
}

// All yields the CPUs in order.
func (s CPUSet) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, w := range s {
			for ; w != 0; w &= w - 1 {
				if !yield(64*i + bits.TrailingZeros64(w)) {
					return
				}
			}
		}
	}
}

// A CPUMask is a set of CPUs in emulated memory, a bit for each. Changing a
// bit is atomic; reading more than 64 is not.
type CPUMask struct{ bits [setWords]Uint }

// Add puts a CPU in the mask.
func (k *CPUMask) Add(c *Context, cpu int) { k.bits[cpu/64].FetchOr(c, 1<<(cpu%64)) }

// Remove takes a CPU out of the mask, and reports whether it was in.
func (k *CPUMask) Remove(c *Context, cpu int) bool {
	bit := uint64(1) << (cpu % 64)
	return k.bits[cpu/64].FetchAnd(c, ^bit)&bit != 0
}

// Has reports whether a CPU is in the mask.
func (k *CPUMask) Has(c *Context, cpu int) bool { return k.bits[cpu/64].Load(c)&(1<<(cpu%64)) != 0 }

// Load reads the mask.
func (k *CPUMask) Load(c *Context) (s CPUSet) {
	for i := 0; 64*i < c.m.CPUs(); i++ {
		s[i] = k.bits[i].Load(c)
	}
	return s
}

// Take empties the mask and returns what was in it.
func (k *CPUMask) Take(c *Context) (s CPUSet) {
	for i := 0; 64*i < c.m.CPUs(); i++ {
		s[i] = k.bits[i].Swap(c, 0)
	}
	return s
}

// Peek is [Word.Peek].
func (k *CPUMask) Peek(m *Machine) (s CPUSet) {
	for i := range s {
		s[i] = k.bits[i].Peek(m)
	}
	return s
}
