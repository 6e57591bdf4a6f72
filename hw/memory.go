package hw

import (
	"fmt"
	"reflect"
	"sort"

	"github.com/smplab/smplab/internal/memsys"
)

// An Addr is a physical address. Code needs one only to name or watch a word.
type Addr = memsys.Addr

const (
	WordBytes = memsys.WordBytes
	PageBytes = memsys.PageBytes
	PageWords = PageBytes / WordBytes

	maxMemory = 1 << 30
)

// A region is one allocation, with what it takes to name every word in it.
type region struct {
	name       string
	start, end Addr
	stride     int           // bytes from one element to the next; 0 if there is only one
	layout     *layout       // of an element; nil for raw words
	items      reflect.Value // the slice of the elements' Go values
}

// allocate reserves zeroed memory that shares no cache line with any other.
func (m *Machine) allocate(r region, bytes, align int) Addr {
	start := roundUp(int(m.top), max(align, m.lineBytes()))
	if bytes < 0 || start+bytes > maxMemory {
		panic(fmt.Sprintf("%s needs %d bytes, but emulated memory is limited to %d in all", r.name, bytes, maxMemory))
	}
	r.start, m.top = Addr(start), Addr(start+max(bytes, WordBytes))
	r.end = m.top
	m.regions = append(m.regions, r)
	m.mem.Grow(m.top)
	return r.start
}

func (m *Machine) lineBytes() int { return m.config.Machine.Coherence.LineBytes }

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

func (m *Machine) regionOf(a Addr) *region {
	return &m.regions[sort.Search(len(m.regions), func(i int) bool { return m.regions[i].start > a })-1]
}

// NameOf returns the name of the word at a, such as "proc[3].state".
func (m *Machine) NameOf(a Addr) string {
	r := m.regionOf(a)
	name, offset := r.name, int(a-r.start)
	if r.stride > 0 {
		name, offset = fmt.Sprintf("%s[%d]", name, offset/r.stride), offset%r.stride
	}
	switch word := offset / WordBytes; {
	case r.layout != nil && word < len(r.layout.words):
		return name + r.layout.words[word]
	case offset == 0:
		return name
	}
	return fmt.Sprintf("%s+%d", name, offset)
}

func (m *Machine) peek(a Addr) uint64 { return m.mem.Words[a/WordBytes] }

func (m *Machine) poke(a Addr, v uint64) {
	m.mem.Poke(a, v, int64(m.clock()))
	m.deliverSignals()
}

// A LineState is the MESI state of a line in one CPU's caches.
type LineState = memsys.State

const (
	Invalid   = memsys.Invalid
	Shared    = memsys.Shared
	Exclusive = memsys.Exclusive
	Modified  = memsys.Modified
)

// LineState returns the state that a CPU has for the line of a.
func (m *Machine) LineState(cpu int, a Addr) LineState { return m.mem.State(cpu, a) }
