package vm

import (
	"errors"
	"strings"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
)

const swapCycles = 20_000

// newTable returns a pageable table whose disk is a block of memory.
func (r rig) newTable(pages, frames int) *Pageable {
	disk := hw.NewBlocks(r.m, "swap", pages, hw.PageWords)
	return r.NewPageable("table", pages, frames, func(c *hw.Context, i int, frame hw.Block, write bool) {
		c.Barrier()
		r.sched.SleepFor(c, swapCycles)
		if slot := disk.Slice(i*hw.PageWords, hw.PageWords); write {
			slot.CopyFrom(c, frame)
		} else {
			frame.CopyFrom(c, slot)
		}
	})
}

func TestAPageableTableLosesNothingWithFewerFramesThanUsers(t *testing.T) {
	inEveryOrder(t, 3, func(r rig) {
		const pages, rounds = 4, 3
		table := r.newTable(pages, 2)
		r.run(func(c *hw.Context) {
			for cpu := range 3 {
				r.spawn(c, cpu, nil, func(c *hw.Context) {
					for i := range pages * rounds {
						table.With(c, (i+cpu)%pages, func(words hw.Block) {
							r.sched.SleepFor(c, 1000)
							if got := words.At(cpu).Bump(c, 1); got != uint64(i/pages+1) {
								r.t.Errorf("in round %d the count is %d", i/pages+1, got)
							}
						})
					}
				})
			}
		})
	})
}

// The second user of page 0 waits for the table's lock while the first brings it
// in. The first is then quicker to the lock again, and needs the only frame.
func TestAThreadThatWaitsToPageInKeepsNoFrameFromOthers(t *testing.T) {
	r := plainRig(t, 1, roomy)
	table, touched := r.newTable(3, 1), 0
	touch := func(c *hw.Context, page int) { table.With(c, page, func(hw.Block) { touched++ }) }
	r.run(func(c *hw.Context) {
		touch(c, 2)
		r.spawn(c, 0, nil, func(c *hw.Context) { touch(c, 0) })
		touch(c, 0)
		touch(c, 1)
	})
	if touched != 4 {
		t.Errorf("%d touches are made", touched)
	}
}

func TestAFaultPutsALocksOwnerToSleepAndItsWaiterToo(t *testing.T) {
	r := plainRig(t, 2, roomy)
	table, lock := r.newTable(2, 1), r.sub.Scheme().NewSubsystem("TEST").NewSimple(locks.Class{Name: "TABLE"}, 0)
	r.run(func(c *hw.Context) {
		table.With(c, 0, func(hw.Block) {})
		lock.Acquire(c)
		r.spawn(c, 1, nil, func(c *hw.Context) {
			lock.Acquire(c)
			lock.Release(c)
		})
		table.With(c, 1, func(hw.Block) {})
		lock.Release(c)
	})
	if wakeups, spun := r.sched.TakeStats().Wakeups, r.m.Stats().Cycles[hw.Spin]; wakeups != 2 || spun > swapCycles/2 {
		t.Errorf("%d threads have slept, and the CPUs have spun for %d cycles", wakeups, spun)
	}
}

func TestTouchingAPageableTableWhereOneCannotSleepIsAFaultEvenIfItIsIn(t *testing.T) {
	for want, mask := range map[string]func(*hw.Context, *locks.Spin){
		"with interrupts masked": func(c *hw.Context, _ *locks.Spin) { c.Disable(hw.DiskIRQ) },
		"TEST$SPIN$0":            func(c *hw.Context, l *locks.Spin) { l.Acquire(c) },
	} {
		r := plainRig(t, 1, roomy)
		table, lock := r.newTable(1, 1), r.sub.Scheme().NewSubsystem("TEST").NewSpin(locks.Class{Name: "SPIN"}, 0)
		err := r.try(func(c *hw.Context) {
			table.With(c, 0, func(hw.Block) {})
			mask(c, lock)
			table.With(c, 0, func(hw.Block) {})
		})
		fault, ok := errors.AsType[*hw.Fault](err)
		if !ok || fault.Kind != hw.Misuse || !strings.Contains(fault.Message, want) || !strings.Contains(fault.Message, "pageable table") {
			t.Errorf("got %v, want a misuse with %q", err, want)
		}
	}
}
