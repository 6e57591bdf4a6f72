package vm

import (
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/mpc"
)

// readsAfterUnmap reports whether another CPU can read a page that has been unmapped.
func readsAfterUnmap(r rig) (stale bool) {
	r.inSpace(func(c *hw.Context, s *Space) {
		va, reading, unmapped := must(s.Map(c, 1)), false, false
		join := r.spawn(c, 1, s, func(c *hw.Context) {
			for !stale {
				late := unmapped
				if r.Try(c, func() { c.LoadVirtual(va) }) != nil {
					return
				}
				stale, reading = late, true
				c.Compute(100)
			}
		})
		for !reading {
			c.Compute(1000)
		}
		r.expect(nil, s.Unmap(c, va, 1))
		unmapped = true
		join()
	})
	return stale
}

func TestNoCPUReachesAPageOnceUnmapHasReturned(t *testing.T) {
	inEveryOrder(t, 2, func(r rig) {
		if readsAfterUnmap(r) {
			r.t.Error("the other CPU's TLB still has the page")
		}
	})
}

func TestWithoutTheFlushAnotherCPUDoesReachIt(t *testing.T) {
	r := plainRig(t, 2, roomy)
	r.flush = mpc.New(r.m).Register(func(*hw.Context, mpc.Args) {})
	if !readsAfterUnmap(r) {
		t.Error("the TLB has lost the page anyway, so the shootdown is not put to the test")
	}
}

func TestAForkStopsAnotherThreadsStoresReachingTheChild(t *testing.T) {
	inEveryOrder(t, 2, func(r rig) {
		r.inSpace(func(c *hw.Context, s *Space) {
			va, count, stopping := must(s.Map(c, 1)), uint64(0), false
			join := r.spawn(c, 1, s, func(c *hw.Context) {
				for ; !stopping; count++ {
					c.StoreVirtual(va, c.LoadVirtual(va)+1)
					c.Compute(200)
				}
			})
			for range 3 {
				c.Compute(20_000)
				child := must(s.Fork(c))
				r.sched.Attach(c, child)
				atFork := c.LoadVirtual(va)
				c.Compute(20_000)
				r.expectWord(c, va, atFork)
				r.sched.Attach(c, s)
				child.Destroy(c)
			}
			stopping = true
			join()
			r.expectWord(c, va, count)
		})
	})
}

func TestACPUThatHasLeftTheSpaceIsNotInterrupted(t *testing.T) {
	r := plainRig(t, 2, roomy)
	r.inSpace(func(c *hw.Context, s *Space) {
		va := must(s.Map(c, 1))
		r.spawn(c, 1, s, func(c *hw.Context) { c.StoreVirtual(va, 1) })()
		before := r.m.Stats().IPIs
		if r.expect(nil, s.Unmap(c, va, 1)); r.m.Stats().IPIs != before {
			t.Error("it is sent an IPI")
		}
	})
}
