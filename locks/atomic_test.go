package locks_test

import (
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
)

func TestPerCPUCounterLosesNothingToHandlers(t *testing.T) {
	eachOrder(t, 4, func(t *testing.T, s setup) {
		m := newMachine(t, s)
		n, added, finished := locks.NewPerCPUCounter(m, "count"), 0, 0
		add := func(c *hw.Context) {
			n.Add(c, 3)
			added += 3
		}
		m.Handle(hw.Timer, add)
		must(t, onEachCPU(m, func(c *hw.Context) {
			for i := range hw.Cycles(20) {
				c.SetTimer(c.Now() + i%4)
				add(c)
			}
			c.Disable(hw.Timer)
			c.Barrier()
			if finished++; finished == s.cpus {
				c.ReadBarrier()
				equal(t, "loaded", n.Load(c), added)
			}
		}))
		equal(t, "peeked", n.Peek(m), added)
	})
}

func TestCounterIsSharedOnlyBelowPerCPU(t *testing.T) {
	eachLevel(t, func(t *testing.T, level locks.Level) {
		m := newMachine(t, setup{cpus: 4})
		n := locks.NewScheme(m, locks.Granularity{Level: level}, locks.SpinKind{}).NewSubsystem("TEST").NewCounter("count")
		written := map[hw.Addr]bool{}
		m.Observe(hw.Accessed, func(e hw.Event) { written[e.Addr] = true })
		must(t, onEachCPU(m, func(c *hw.Context) {
			for range 10 {
				n.Add(c, 1)
			}
		}))
		equal(t, "sum", n.Peek(m), 40)
		equal(t, "one word for all", len(written) == 1, level != locks.PerCPU)
	})
}

func TestLastDropSeesWhatAllUsersStored(t *testing.T) {
	type object struct {
		users locks.RefCount
		marks [4]struct {
			_ hw.NewLine
			hw.Int
		}
	}
	eachOrder(t, 4, func(t *testing.T, s setup) {
		m := newMachine(t, s)
		objects, freed := hw.NewTable[object](m, "object", 30), 0
		for _, o := range objects.All() {
			o.users.Poke(m, s.cpus)
		}
		must(t, onEachCPU(m, func(c *hw.Context) {
			for i, o := range objects.All() {
				spinUntil(c, func() bool { return freed == i })
				o.users.Hold(c)
				equal(t, "TryHold by a user", o.users.TryHold(c), true)
				equal(t, "its spare holds were the last", []bool{o.users.Drop(c), o.users.Drop(c)}, []bool{false, false})
				for _, mark := range o.marks {
					mark.Load(c) // so that it has copies to go stale
				}
				o.marks[c.CPU()].Store(c, 1)
				if o.users.Drop(c) {
					freed++
					for _, mark := range o.marks {
						equal(t, "mark", mark.Load(c), 1)
					}
					equal(t, "TryHold after the last", o.users.TryHold(c), false)
				}
			}
		}))
		equal(t, "freed", freed, objects.Len())
	})
}

func TestMaskChangesOneBitAtomically(t *testing.T) {
	eachOrder(t, 4, func(t *testing.T, s setup) {
		m := newMachine(t, s)
		mask := hw.NewVar[locks.Mask](m, "mask")
		must(t, onEachCPU(m, func(c *hw.Context) {
			for bit := c.CPU(); bit < 64; bit += s.cpus {
				equal(t, "what a bit was", []bool{mask.Set(c, bit), mask.Set(c, bit), mask.Clear(c, bit), mask.Clear(c, bit)},
					[]bool{false, true, true, false})
				if bit%2 == 1 {
					mask.Set(c, bit)
				}
			}
		}))
		equal(t, "mask", mask.Peek(m), 0xaaaa_aaaa_aaaa_aaaa)
	})
}
