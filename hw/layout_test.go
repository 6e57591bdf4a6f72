package hw_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/smplab/smplab/hw"
)

type proc struct {
	hw.Record
	state hw.Int
	label string // stays in Go
	files [2]struct{ open hw.Flag }
	top   hw.TaggedRef[proc]
	stack hw.Block
	_     hw.NewLine
	lock  spinLock
}

func TestFieldsGetAddressesInOrderAndNames(t *testing.T) {
	m := newMachine(t, hw.Config{CPUs: 1})
	procs := hw.NewTable[proc](m, "proc", 4)
	p := procs.At(3)
	base := p.state.Addr()
	equal(t, "offset in its line", base%64, 0)
	equal(t, "stride", base-procs.At(2).state.Addr(), 128)
	equal(t, "plain field", p.label, "")
	equal(t, "block field", p.stack, hw.Block{})
	for _, field := range []struct {
		name         string
		addr, offset hw.Addr
	}{
		{"proc[3].state", p.state.Addr(), 0},
		{"proc[3].files[1].open", p.files[1].open.Addr(), 16},
		{"proc[3] (padding)", base + 24, 24},
		{"proc[3].top", p.top.Addr(), 32},
		{"proc[3].top.tag", p.top.Addr() + hw.WordBytes, 40},
		{"proc[3].lock.held", p.lock.held.Addr(), 64},
	} {
		equal(t, "name", m.NameOf(field.addr), field.name)
		equal(t, "offset of "+field.name, field.addr-base, field.offset)
	}
}

func TestVariablesAndBlocksHaveNames(t *testing.T) {
	m := newMachine(t, hw.Config{CPUs: 1})
	ticks, pages := hw.NewVar[hw.Int](m, "ticks"), hw.NewBlocks(m, "page", 3, hw.PageWords)
	equal(t, "address 0", m.NameOf(0), "nil")
	equal(t, "variable", m.NameOf(ticks.Addr()), "ticks")
	equal(t, "start of a block", m.NameOf(pages.At(hw.PageWords).Addr()), "page[1]")
	equal(t, "inside a block", m.NameOf(pages.At(2*hw.PageWords+3).Addr()), "page[2]+24")
	equal(t, "offset in its page", pages.Addr()%hw.PageBytes, 0)
}

func TestOnlyPackedTablesShareLines(t *testing.T) {
	invalidations := func(newTable func(*hw.Machine, string, int) *hw.Table[hw.Int]) (int64, string) {
		m := newMachine(t, hw.Config{CPUs: 4})
		counts := newTable(m, "count", 4)
		run(t, m, func(c *hw.Context) {
			for range 100 {
				counts.At(c.CPU()).Bump(c, 1)
				c.Compute(50)
			}
		})
		hottest, _ := m.TakeHottestLine()
		return m.Stats().Invalidations, m.NameOf(hottest)
	}
	apart, _ := invalidations(hw.NewTable)
	equal(t, "invalidations on lines of their own", apart, 0)
	packed, hottest := invalidations(hw.NewPackedTable)
	within(t, "invalidations when packed", hw.Cycles(packed), 100, 1200)
	equal(t, "hottest line", hottest, "count[0]")
}

func TestBlockOperationsTouchExactlyTheirWords(t *testing.T) {
	const n = hw.PageWords + 21
	eachOrder(t, 1, func(t *testing.T, config hw.Config) {
		m := newMachine(t, config)
		from, to := hw.NewBlocks(m, "from", 2, hw.PageWords), hw.NewBlocks(m, "to", 2, hw.PageWords)
		run(t, m, func(c *hw.Context) {
			from.Fill(c, 1)
			from.At(3).Store(c, 100)
			equal(t, "sum with a buffered store", from.Slice(0, 10).Sum(c), 109)
			from.At(3+n-1).Store(c, 200)
			to.Slice(6, n).CopyFrom(c, from.Slice(3, n+5))
			equal(t, "sum of the copy", to.Sum(c), n-2+300)
		})
		for i, want := range map[int]uint64{5: 0, 6: 100, 7: 1, 6 + n - 1: 200, 6 + n: 0} {
			equal(t, fmt.Sprint("word ", i), to.At(i).Peek(m), want)
		}
	})
}

func TestCPUSetIsSearchedInOrderAndRound(t *testing.T) {
	var set hw.CPUSet
	equal(t, "Next in an empty set", set.Next(9), -1)
	for _, cpu := range []int{200, 3, 64, 70} {
		set.Add(cpu)
	}
	set.Remove(70)
	equal(t, "members", fmt.Sprint(slices.Collect(set.All()), set.Has(64), set.Has(70)), "[3 64 200] true false")
	for from, want := range map[int]int{0: 3, 3: 3, 4: 64, 65: 200, 201: 3, 256: 3} {
		equal(t, fmt.Sprint("Next from ", from), set.Next(from), want)
	}
}
