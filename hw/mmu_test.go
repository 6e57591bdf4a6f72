package hw_test

import (
	"fmt"
	"testing"

	"github.com/smplab/smplab/hw"
)

// An addressSpace is a page table and the frames that it may map.
type addressSpace struct{ table, frames hw.Block }

func newAddressSpace(m *hw.Machine) addressSpace {
	return addressSpace{hw.NewBlocks(m, "pte", 1, 128), hw.NewBlocks(m, "frame", 2, hw.PageWords)}
}

func (s addressSpace) word(frame, i int) hw.Uint { return s.frames.At(frame*hw.PageWords + i) }

func (s addressSpace) entry(frame int, flags hw.PTE) uint64 {
	return uint64(s.word(frame, 0).Addr()) | uint64(flags)
}

func TestPageFaultIsHandledAndTheAccessTriedAgain(t *testing.T) {
	eachOrder(t, 1, func(t *testing.T, config hw.Config) {
		m := newMachine(t, config)
		s := newAddressSpace(m)
		s.word(1, 7).Poke(m, 41)
		var faults []string
		m.HandlePageFaults(func(c *hw.Context, a hw.VirtualAddr, write bool) {
			faults = append(faults, fmt.Sprint(a.Page(), write))
			equal(t, "mode in the handler", c.SetMode(hw.Kernel), hw.Kernel)
			flags := hw.Present
			if write {
				flags |= hw.Writable
			}
			s.table.At(a.Page()).Store(c, s.entry(1, flags))
		})
		run(t, m, func(c *hw.Context) {
			c.SetPageTable(s.table)
			c.SetMode(hw.User)
			for range 3 {
				const a = 5*hw.PageWords + 7
				c.StoreVirtual(a, c.LoadVirtual(a)+1)
			}
			equal(t, "mode afterwards", c.SetMode(hw.User), hw.User)
		})
		equal(t, "faults", fmt.Sprint(faults), "[5 false 5 true]")
		equal(t, "word", s.word(1, 7).Peek(m), 44)
	})
}

func TestStaleTranslationStaysUntilFlushed(t *testing.T) {
	for _, test := range []struct {
		name  string
		then  func(*hw.Context, addressSpace)
		stale bool
	}{
		{"nothing", func(*hw.Context, addressSpace) {}, true},
		{"a flush of other pages", func(c *hw.Context, _ addressSpace) { c.FlushTLB(0, 2); c.FlushTLB(3, 100) }, true},
		{"a flush", func(c *hw.Context, _ addressSpace) { c.FlushTLB(2, 1) }, false},
		{"a new page table", func(c *hw.Context, s addressSpace) { c.SetPageTable(s.table) }, false},
		{"a page that takes its slot", func(c *hw.Context, _ addressSpace) { c.LoadVirtual(66 * hw.PageWords) }, false},
		{"a switch", func(c *hw.Context, _ addressSpace) {
			thread := c.Machine().NewContext("thread")
			thread.Start(func(*hw.Context) {})
			c.SwitchTo(thread)
		}, false},
	} {
		m := newMachine(t, hw.Config{CPUs: 2})
		s := newAddressSpace(m)
		s.word(0, 0).Poke(m, 1)
		s.table.At(2).Poke(m, s.entry(0, hw.Present))
		s.table.At(66).Poke(m, s.entry(0, hw.Present))
		run(t, m, func(c *hw.Context) {
			c.SetPageTable(s.table)
			c.LoadVirtual(2 * hw.PageWords)
			c.Compute(2000)
			test.then(c, s)
			equal(t, "stale after "+test.name, c.LoadVirtual(2*hw.PageWords) == 1, test.stale)
		}, func(c *hw.Context) {
			c.Compute(1000)
			s.table.At(2).Store(c, s.entry(1, hw.Present))
			c.FlushTLB(2, 1) // only its own
		})
	}
}

func TestAddressesOutsideThePageTableFault(t *testing.T) {
	for _, a := range []hw.VirtualAddr{-1, 128 * hw.PageWords} {
		m := newMachine(t, hw.Config{CPUs: 1})
		s := newAddressSpace(m)
		s.table.At(0).Poke(m, s.entry(0, hw.Present))
		m.HandlePageFaults(func(c *hw.Context, a hw.VirtualAddr, _ bool) { c.Fault("segfault", "address %d", a) })
		m.Boot(func(c *hw.Context) {
			c.SetPageTable(s.table)
			c.LoadVirtual(0)
			c.LoadVirtual(a)
		})
		wantFault(t, m.Run(), "segfault", fmt.Sprint("address ", a))
	}
}

func TestEntryThatMapsNoMemoryIsAFault(t *testing.T) {
	for _, entry := range []uint64{hw.Poison, 1<<24 | uint64(hw.Present), uint64(hw.Present)} {
		eachOrder(t, 2, func(t *testing.T, config hw.Config) {
			m := newMachine(t, config)
			s := newAddressSpace(m)
			s.table.At(1).Poke(m, entry)
			m.Boot(func(c *hw.Context) {
				c.SetPageTable(s.table)
				c.LoadVirtual(hw.PageWords + 1)
			})
			wantFault(t, m.Run(), hw.Corruption, "pte[0]+8", fmt.Sprintf("%#x", entry))
		})
	}
}

func TestWithVirtualGoesAPageAtATime(t *testing.T) {
	m := newMachine(t, hw.Config{CPUs: 1})
	s := newAddressSpace(m)
	s.table.At(0).Poke(m, s.entry(1, hw.Present))
	s.table.At(1).Poke(m, s.entry(0, hw.Present))
	var parts []string
	run(t, m, func(c *hw.Context) {
		c.SetPageTable(s.table)
		c.WithVirtual(hw.PageWords-2, 5, false, func(offset int, part hw.Block) {
			parts = append(parts, fmt.Sprintf("%d %s %d %s", offset, m.NameOf(part.Addr()), part.Len(), c.IPL()))
		})
		equal(t, "level afterwards", c.IPL(), hw.MaskNone)
	})
	equal(t, "parts", fmt.Sprint(parts), "[0 frame[1]+4080 2 all 2 frame[0] 3 all]")
}
