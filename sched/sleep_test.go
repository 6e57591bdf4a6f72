package sched

import (
	"slices"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
)

// Two threads wake each other, each just as the other's CPU goes idle. The clock
// is stopped, since a tick would find a thread whose wake-up was lost.
func TestNoWakeUpIsLostBetweenTheIdleScanAndTheHalt(t *testing.T) {
	for _, bound := range []bool{true, false} {
		inEveryOrder(t, 2, func(r rig) {
			const rounds = 60
			r.m.Handle(hw.Timer, func(*hw.Context) {})
			turn := []locks.Semaphore{r.scheme.NewSemaphore("ping", 1), r.scheme.NewSemaphore("pong", 0)}
			played := 0
			r.run(func(c *hw.Context) {
				for me := range 2 {
					r.spawn(c, Options{Bound: bound, CPU: me}, func(c *hw.Context) {
						dice := r.m.Rand(me)
						for range rounds {
							turn[me].Down(c)
							c.Compute(dice.Around(1000))
							played++
							turn[1-me].Up(c)
							c.Compute(dice.Around(1500))
							c.Progress()
						}
					})
				}
			})
			if played != 2*rounds {
				r.t.Errorf("%d turns are played", played)
			}
		})
	}
}

func TestAWakeUpThatComesBeforeTheSleepIsKept(t *testing.T) {
	r, woke := plainRig(t, 1, Config{}), false
	r.run(func(c *hw.Context) {
		r.spawn(c, Options{}, func(c *hw.Context) {
			r.prepareToSleep(c)
			r.Yield(c)
			r.wake(c, r.self(c))
			r.sleep(c)
			woke = true
		})
	})
	if !woke {
		t.Error("it sleeps on")
	}
}

func TestAThreadSeesItsOwnStoresOnItsNextCPU(t *testing.T) {
	inEveryOrder(t, 2, func(r rig) {
		word := hw.NewVar[hw.Int](r.m, "word")
		r.run(func(c *hw.Context) {
			r.spawn(c, Options{}, func(c *hw.Context) {
				for i := range 30 {
					word.Store(c, i)
					if r.Bind(c, i%2); word.Load(c) != i {
						r.t.Errorf("its store of %d is left behind", i)
					}
				}
			})
		})
	})
}

func TestTimersFireInOrderAndOnTime(t *testing.T) {
	r := plainRig(t, 1, Config{})
	var woken []hw.Cycles
	r.run(func(c *hw.Context) {
		for _, nap := range []hw.Cycles{-5, 3 * TickCycles, 50_000, TickCycles + 777, 30_000} {
			r.spawn(c, Options{}, func(c *hw.Context) {
				start := c.Now()
				if r.SleepFor(c, nap); c.Now()-start < nap || c.Now()-start > nap+10_000 {
					t.Errorf("a sleep of %d cycles takes %d", nap, c.Now()-start)
				}
				woken = append(woken, nap)
			})
		}
	})
	if len(woken) != 5 || !slices.IsSorted(woken) {
		t.Errorf("they wake in the order %v", woken)
	}
}

func TestTheLongestSleepDoesNotWrapRound(t *testing.T) {
	r := plainRig(t, 1, Config{})
	r.boot(func(c *hw.Context) { r.spawn(c, Options{}, func(c *hw.Context) { r.SleepFor(c, hw.Never) }) })
	if r.advance(3 * TickCycles); r.Threads() != 1 {
		t.Error("it has woken")
	}
}

func TestEveryCPUTicksAndOneKeepsTheTime(t *testing.T) {
	r, ticks := plainRig(t, 4, Config{}), make([]int, 4)
	r.m.Observe(hw.TookInterrupt, func(e hw.Event) {
		if hw.IPL(e.Value) == hw.Timer {
			ticks[e.CPU]++
		}
	})
	r.boot(func(*hw.Context) {})
	r.advance(11*TickCycles - 1000)
	if kept := r.time.ticks.Peek(r.m); kept != 10 || !slices.Equal(ticks, []int{10, 10, 10, 10}) {
		t.Errorf("the CPUs tick %v times, and the time is %d", ticks, kept)
	}
}

func TestTheTimeOfDayIsNeverTornAndLosesNoMaskedTick(t *testing.T) {
	inEveryOrder(t, 2, func(r rig) {
		r.run(func(c *hw.Context) {
			r.spawn(c, on(timekeeper), func(c *hw.Context) {
				ipl := c.Disable(hw.Timer)
				c.Compute(3 * TickCycles)
				c.Enable(ipl)
			})
			r.spawn(c, on(1), func(c *hw.Context) {
				for ticks, since := 0, hw.Cycles(0); ticks < 5; c.Compute(3000) {
					if ticks, since = r.TimeOfDay(c); hw.Cycles(ticks)*TickCycles+since != c.Now() || ticks == 1 {
						r.t.Errorf("at cycle %d it is %d ticks and %d cycles", c.Now(), ticks, since)
					}
				}
			})
		})
	})
}
