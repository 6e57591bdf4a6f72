package spinlocks

import (
	"github.com/smplab/smplab/debugger/explore"
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
)

func (s subject) scenarios() []explore.Scenario {
	return []explore.Scenario{
		{Name: s.name + "-count", Summary: "each CPU adds to two counters, each under its own lock", CPUs: 3, Setup: s.count},
		{Name: s.name + "-guard", Summary: "the same on the weak machine", Memory: spec.Weak, Setup: s.count},
		{Name: s.name + "-try", Summary: "TryAcquire on a free lock, on a held one, and again once it is free", Setup: s.try},
		{Name: s.name + "-race", Summary: "CPUs try a lock while one waits for it", CPUs: 3, Memory: spec.Weak, Setup: s.race},
		{Name: s.name + "-owner", Summary: "each CPU asks Holding before, while and after it holds the lock", Memory: spec.Weak, Setup: s.owner},
	}
}

// A counter is a word under a lock of the student's.
type counter struct {
	lock   Lock
	value  *hw.Int
	holder int // one more than its CPU; an observer's note, as is adds
	adds   int
}

func (s subject) newCounter(w *explore.World, name string) *counter {
	return &counter{lock: s.make(w.Machine, name+"_lock"), value: hw.NewVar[hw.Int](w.Machine, name)}
}

func (n *counter) acquire(c *hw.Context) {
	n.value.Glance(c) // only a line that is cached can be stale
	n.lock.Acquire(c)
	n.enter(c)
}

func (n *counter) try(c *hw.Context) (ok bool) {
	n.value.Glance(c)
	if ok = n.lock.TryAcquire(c); ok {
		n.enter(c)
	}
	return ok
}

func (n *counter) release(c *hw.Context) {
	n.holder = 0
	n.lock.Release(c)
}

func (n *counter) enter(c *hw.Context) {
	if n.holder != 0 {
		c.Fault(explore.WrongResult, "it has got the lock, which cpu %d still holds", n.holder-1)
	}
	n.holder = c.CPU() + 1
	if got := n.value.Load(c); got != n.adds {
		c.Fault(explore.WrongResult, "under the lock it reads %d, but the last holder stored %d\n"+
			"Release needs a write barrier before it lets go, and Acquire a read barrier once it has the lock.", got, n.adds)
	}
	n.adds++
	n.value.Store(c, n.adds)
}

func (s subject) count(w *explore.World) {
	a, b := s.newCounter(w, "a"), s.newCounter(w, "b")
	for cpu := range w.Machine.CPUs() {
		w.OnCPUs(func(c *hw.Context) {
			a.acquire(c)
			if cpu%2 == 0 {
				b.acquire(c)
				a.release(c)
				b.release(c)
			} else {
				a.release(c)
			}
			a.acquire(c)
			a.release(c)
		})
	}
}

// try takes turns, so each answer is known. A TryAcquire that waits hangs.
func (s subject) try(w *explore.World) {
	n, step := s.newCounter(w, "count"), hw.NewVar[hw.Int](w.Machine, "step")
	advance := func(c *hw.Context, to int) {
		c.Barrier() // pairs with that in await
		step.Store(c, to)
	}
	await := func(c *hw.Context, at int) {
		step.Await(c, at)
		c.Barrier()
	}
	mustGet := func(c *hw.Context) {
		if !n.try(c) {
			c.Fault(explore.WrongResult, "TryAcquire fails, though the lock is free and nobody waits")
		}
	}
	w.OnCPUs(func(c *hw.Context) {
		mustGet(c)
		advance(c, 1)
		await(c, 2)
		n.release(c)
		n.acquire(c)
		n.release(c)
		advance(c, 3)
	}, func(c *hw.Context) {
		await(c, 1)
		n.try(c)
		advance(c, 2)
		await(c, 3)
		mustGet(c)
		n.release(c)
	})
}

// race lets no holder go until the tries under way have returned, so one that
// looks and then joins the queue hangs.
func (s subject) race(w *explore.World) {
	n, trying := s.newCounter(w, "count"), hw.NewVar[hw.Int](w.Machine, "in_TryAcquire")
	leave := func(c *hw.Context) {
		trying.Await(c, 0)
		n.release(c)
	}
	for cpu := range w.Machine.CPUs() {
		w.OnCPUs(func(c *hw.Context) {
			if cpu > 0 {
				trying.FetchAdd(c, 1)
				ok := n.try(c)
				if trying.FetchAdd(c, -1); ok {
					leave(c)
				}
			}
			if cpu < 2 {
				n.acquire(c)
				leave(c)
			}
		})
	}
}

func (s subject) owner(w *explore.World) {
	n, other := s.newCounter(w, "count"), s.make(w.Machine, "other_lock")
	expect := func(c *hw.Context, l Lock, want bool, when string) {
		if l.Holding(c) != want {
			c.Fault(explore.WrongResult, "Holding says %v %s; a lock must know its owner", !want, when)
		}
	}
	for range w.Machine.CPUs() {
		w.OnCPUs(func(c *hw.Context) {
			expect(c, n.lock, false, "before this CPU has taken the lock")
			n.acquire(c)
			expect(c, other, false, "of another lock than the one it holds")
			expect(c, n.lock, true, "after Acquire")
			n.release(c)
			expect(c, n.lock, false, "after Release")
			if n.try(c) {
				expect(c, n.lock, true, "after TryAcquire")
				n.release(c)
			}
			expect(c, n.lock, false, "once it is done")
		})
	}
}
