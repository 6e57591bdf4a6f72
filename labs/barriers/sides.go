package barriers

import (
	"github.com/smplab/smplab/debugger/explore"
	"github.com/smplab/smplab/hw"
)

// sides are what each of two CPUs does in a round, which is counted from 1.
type sides [2]func(c *hw.Context, round int)

func messageOf(round int) Message { return Message{round, 10 * round, 100 * round} }

// ring has few slots, so that one is used again while the reader still has its old line.
func (s Solution) ring(m *hw.Machine) sides {
	r := s.NewRing(m, 2)
	return sides{
		func(c *hw.Context, round int) { r.Put(c, messageOf(round)) },
		func(c *hw.Context, round int) {
			if got, want := r.Get(c), messageOf(round); got != want {
				c.Fault(explore.WrongResult, "Get returns %v, and the next message is %v", got, want)
			}
		},
	}
}

func (s Solution) gate(m *hw.Machine) sides {
	g, count := s.NewGate(m), hw.NewVar[hw.Int](m, "count")
	inside, entries := false, 0 // an observer's notes
	side := func(side int) func(*hw.Context, int) {
		return func(c *hw.Context, _ int) {
			count.Glance(c) // only a line that is cached can be stale
			g.Enter(c, side)
			if inside {
				c.Fault(explore.WrongResult, "both sides are inside the gate")
			}
			inside = true
			if got := count.Load(c); got != entries {
				c.Fault(explore.WrongResult, "inside the gate count reads as %d, but the last one there left it at %d", got, entries)
			}
			entries++
			count.Store(c, entries)
			inside = false
			g.Leave(c, side)
		}
	}
	return sides{side(0), side(1)}
}

func (s Solution) board(m *hw.Machine) sides {
	b := s.NewBoard(m)
	// These are an observer's notes. A CPU always sees its own stores.
	last, written, writer := 0, 0, -1
	return sides{
		func(c *hw.Context, round int) {
			b.Write(c, messageOf(round))
			written, writer = round, c.CPU()
		},
		func(c *hw.Context, _ int) {
			switch got := b.Read(c); {
			case got != messageOf(got[0]):
				c.Fault(explore.WrongResult, "Read returns %v, which is torn: nobody wrote it whole", got)
			case got[0] < last, c.CPU() == writer && got[0] != written:
				c.Fault(explore.WrongResult, "Read returns %v, which is older than one that this CPU has seen", got)
			default:
				last = got[0]
			}
		},
	}
}

// boardReuse leads the reader to where a stale copy is likeliest: it has the first
// copy in its cache, knows of one write, and reads just after the next has reused that copy.
func (s Solution) boardReuse(w *explore.World) {
	b, step := s.NewBoard(w.Machine), hw.NewVar[hw.Int](w.Machine, "step")
	advance := func(c *hw.Context, to int) {
		c.Barrier() // pairs with that in await
		step.Store(c, to)
	}
	await := func(c *hw.Context, at int) {
		step.Await(c, at)
		c.Barrier()
	}
	w.OnCPUs(func(c *hw.Context) {
		await(c, 1)
		b.Read(c) // only a line that is shared can be stale
		b.Write(c, messageOf(1))
		advance(c, 2)
		await(c, 3)
		b.Write(c, messageOf(2))
		advance(c, 4)
	}, func(c *hw.Context) {
		b.Read(c)
		advance(c, 1)
		await(c, 2)
		advance(c, 3)
		for step.FetchAdd(c, 0) != 4 { // an atomic sees the new step, and leaves other lines stale
		}
		if got := b.Read(c); got != messageOf(1) && got != messageOf(2) {
			c.Fault(explore.WrongResult, "Read returns %v, though this CPU knows that %v has been written", got, messageOf(1))
		}
	})
}
