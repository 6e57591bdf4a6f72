package locks_test

import (
	"slices"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/sched"
)

// eachLinuxPath runs a test on each way of taking a lock that spins optimistically.
func eachLinuxPath(t *testing.T, test func(t *testing.T, r *rig, l namedLock, take section)) {
	for _, name := range []string{"Mutex", "RWSemaphore writer", "RWSemaphore reader"} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, setup{cpus: 2})
			if name == "Mutex" {
				l := r.sub.NewMutex(class, 0)
				test(t, r, l, between(l.Acquire, l.Release))
			} else if l := r.sub.NewRWSemaphore(class, 0); name == "RWSemaphore writer" {
				test(t, r, l, between(l.Acquire, l.Release))
			} else {
				test(t, r, l, between(l.AcquireRead, l.ReleaseRead))
			}
		})
	}
}

func TestFreeLinuxLockIsTakenWithOneAtomic(t *testing.T) {
	eachLinuxPath(t, func(t *testing.T, r *rig, _ namedLock, take section) {
		var accesses []hw.AccessKind
		r.m.Observe(hw.Accessed, func(e hw.Event) {
			if e.CPU == 0 {
				accesses = append(accesses, e.Access)
			}
		})
		must(t, r.run(on(0, func(c *hw.Context) {
			accesses = nil
			take(c, func() { equal(t, "accesses", accesses, []hw.AccessKind{hw.Atomic}) })
		})))
	})
}

func TestLinuxWaiterSpinsForAsLongAsTheOwnerRuns(t *testing.T) {
	eachLinuxPath(t, func(t *testing.T, r *rig, l namedLock, take section) {
		must(t, r.contend(l, settle, false, func(c *hw.Context) { take(c, func() {}) }))
		equal(t, "blocked", r.counts(l.Stat()).Blocked, 1)
		equal(t, "slept", r.counts(l.Stat()).Slept, 0)
	})
}

func TestLinuxWaiterSleepsIfTheOwnerDoes(t *testing.T) {
	eachLinuxPath(t, func(t *testing.T, r *rig, l namedLock, take section) {
		must(t, r.contend(l, settle, true, func(c *hw.Context) { take(c, func() {}) }))
		equal(t, "slept", r.counts(l.Stat()).Slept, 1)
	})
}

// The owner keeps the lock until a third thread has run on the spinner's CPU.
func TestOptimisticSpinnerGivesWayWhenItsCPUIsWanted(t *testing.T) {
	eachLinuxPath(t, func(t *testing.T, r *rig, l namedLock, take section) {
		ran := false
		must(t, r.run(on(0, func(c *hw.Context) {
			l.Acquire(c)
			spinUntil(c, func() bool { return ran })
			l.Release(c)
		}), on(1, func(c *hw.Context) {
			spinUntil(c, l.Stat().Busy)
			take(c, func() {})
		}), on(1, func(c *hw.Context) {
			r.sleepUntil(c, func() bool { return r.counts(l.Stat()).Blocked > 0 })
			ran = true
		}).at(sched.High)))
	})
}

func TestRWSemaphoreQueuesReadersBehindASleepingWriter(t *testing.T) {
	eachOrder(t, 2, func(t *testing.T, s setup) {
		r := newRig(t, s)
		l := r.sub.NewRWSemaphore(class, 0)
		write, read := shared(l)
		script := []string{"writer", "reader", "reader", "writer", "reader"}
		var log []string
		reading := 0
		must(t, r.run(append(crowd(len(script), func(c *hw.Context, i int) {
			r.sleepUntil(c, func() bool { return l.Stat().Busy() && r.asleep(l.Stat(), int64(i))() })
			if script[i] == "writer" {
				write(c, func() { log = append(log, "writer") })
				return
			}
			read(c, func() {
				log = append(log, "reader")
				reading++
				r.sleepUntil(c, func() bool { return reading >= 2 }) // neighbours are let in together
			})
		}), on(0, func(c *hw.Context) {
			read(c, func() { r.sleepUntil(c, r.asleep(l.Stat(), int64(len(script)))) })
		}))...))
		equal(t, "order", log, script)
	})
}

func TestSemaphoreAdmitsItsCountAndNoMore(t *testing.T) {
	eachOrder(t, 3, func(t *testing.T, s setup) {
		r := newRig(t, s)
		sem, inside, most := r.scheme.NewSemaphore("seats", 3), 0, 0
		must(t, r.run(crowd(7, func(c *hw.Context, _ int) {
			for range 3 {
				sem.Down(c)
				inside++
				most = max(most, inside)
				r.SleepFor(c, settle)
				inside--
				sem.Up(c)
			}
		})...))
		equal(t, "most inside at once", most, 3)
	})
}

func TestHandlerCanWakeAThreadThroughASemaphore(t *testing.T) {
	eachOrder(t, 2, func(t *testing.T, s setup) {
		r := newRig(t, s)
		sem, data := r.scheme.NewSemaphore("done", 0), hw.NewVar[hw.Int](r.m, "data")
		r.m.Handle(hw.Soft, func(c *hw.Context) {
			c.ReadBarrier() // pairs with the last Up; an interrupt orders nothing
			data.Bump(c, 1)
			sem.Up(c)
		})
		must(t, r.run(on(0, func(c *hw.Context) {
			for i := range 20 {
				c.Interrupt(i%2, hw.Soft)
				sem.Down(c)
				equal(t, "data", data.Load(c), i+1)
			}
		})))
	})
}

var condLockers = map[string]func(*rig) locks.CondLocker{
	"Spin":   func(r *rig) locks.CondLocker { return r.sub.NewSpin(class, 0) },
	"Simple": func(r *rig) locks.CondLocker { return r.sub.NewSimple(class, 0) },
	"Mutex":  func(r *rig) locks.CondLocker { return r.sub.NewMutex(class, 0) },
}

// A mailbox holds one number, or 0. Every signal is needed, so one that is lost
// hangs the machine.
type mailbox struct {
	item            hw.Int
	filled, emptied locks.Cond
}

func TestCondLosesNoSignal(t *testing.T) {
	const pairs, each = 2, 10
	exchange := func(t *testing.T, s setup, newLock func(*rig) locks.CondLocker) {
		r := newRig(t, s)
		l, box, sum := newLock(r), hw.NewVar[mailbox](r.m, "box"), 0
		must(t, r.run(crowd(2*pairs, func(c *hw.Context, i int) {
			sends, await, signal := i < pairs, &box.filled, &box.emptied
			if sends {
				await, signal = signal, await
			}
			for n := 1; n <= each; n++ {
				r.sub.Enter(c)
				l.Acquire(c)
				for (box.item.Load(c) != 0) == sends {
					await.Wait(c, l)
				}
				if sends {
					box.item.Store(c, n)
				} else {
					item := box.item.Swap(c, 0)
					sum += item
				}
				signal.Signal(c, l)
				l.Release(c)
				r.sub.Leave(c)
				c.Progress()
			}
		})...))
		equal(t, "sum received", sum, pairs*each*(each+1)/2)
		equal(t, "idle", box.filled.Idle(r.m) && box.emptied.Idle(r.m), true)
	}
	for name, newLock := range condLockers {
		t.Run(name, func(t *testing.T) {
			eachOrder(t, 3, func(t *testing.T, s setup) { exchange(t, s, newLock) })
			for _, level := range []locks.Level{locks.BKL, locks.BKLIRQ, locks.PerSubsystem} {
				t.Run(string(level), func(t *testing.T) {
					exchange(t, setup{cpus: 3, model: "weak", hostile: 1, level: level}, newLock)
				})
			}
		})
	}
}

func TestSignalWakesTheOldestWaiterAndBroadcastAll(t *testing.T) {
	eachOrder(t, 2, func(t *testing.T, s setup) {
		r := newRig(t, s)
		l, cv := r.sub.NewSpin(class, 0), hw.NewVar[locks.Cond](r.m, "cond")
		var came, woke []int
		must(t, r.run(append(crowd(4, func(c *hw.Context, i int) {
			l.Acquire(c)
			came = append(came, i)
			cv.Wait(c, l)
			woke = append(woke, i)
			l.Release(c)
		}), on(0, func(c *hw.Context) {
			r.sleepUntil(c, func() bool { return len(came) == 4 })
			locked := between(l.Acquire, l.Release)
			locked(c, func() { cv.Signal(c, l) })
			r.SleepFor(c, 3*settle)
			equal(t, "woken by a signal", woke, came[:1])
			equal(t, "idle", cv.Idle(r.m), false)
			locked(c, func() { cv.Broadcast(c, l) })
		}))...))
		equal(t, "woken in all", slices.Sorted(slices.Values(woke)), []int{0, 1, 2, 3})
	})
}
