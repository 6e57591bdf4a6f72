package memsys

import "math/bits"

// A bitTable holds a small set of numbers for each line.
type bitTable struct {
	words  []uint64
	stride int
}

type bitRow []uint64

func newBitTable(width int) bitTable { return bitTable{stride: (width + 63) / 64} }

func (t *bitTable) grow(lines int) { t.words = extend(t.words, lines*t.stride) }

func (t *bitTable) row(line Line) bitRow { return t.words[int(line)*t.stride:][:t.stride] }

func (t *bitTable) has(line Line, i int) bool {
	return t.words[int(line)*t.stride+i>>6]&(1<<(i&63)) != 0
}

// flip adds i to a line's set, or takes it out.
func (t *bitTable) flip(line Line, i int) { t.words[int(line)*t.stride+i>>6] ^= 1 << (i & 63) }

func (r bitRow) add(i int)    { r[i>>6] |= 1 << (i & 63) }
func (r bitRow) remove(i int) { r[i>>6] &^= 1 << (i & 63) }

// all yields the members in order. The one just yielded may be removed.
func (r bitRow) all(yield func(int) bool) {
	for i, w := range r {
		for ; w != 0; w &= w - 1 {
			if !yield(i<<6 + bits.TrailingZeros64(w)) {
				return
			}
		}
	}
}
