package locks_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
)

// A culprit is a thread inside the subsystem TEST that is about to break a rule.
type culprit struct {
	*rig
	c     *hw.Context
	other *locks.Subsystem // made after TEST
	site  string           // where it called take
}

// take takes a lock, and notes where, for the report to be checked against.
func (x *culprit) take(acquire func(*hw.Context)) {
	_, _, line, _ := runtime.Caller(0)
	x.site = fmt.Sprint("locks/misuse_test.go:", line+2)
	acquire(x.c)
}

func (x *culprit) inHandler(handler func(*hw.Context)) {
	x.m.Handle(hw.Soft, handler)
	x.c.Interrupt(x.c.CPU(), hw.Soft)
	x.c.Compute(1)
}

// misuse checks at every level that commit is a fault that says each phrase.
// SITE in a phrase stands for the place of take.
func misuse(t *testing.T, name string, commit func(x *culprit), phrases ...string) {
	t.Run(name, func(t *testing.T) {
		eachLevel(t, func(t *testing.T, level locks.Level) {
			x := &culprit{rig: newRig(t, setup{cpus: 1, level: level})}
			x.other = x.scheme.NewSubsystem("OTHER")
			err := x.run(on(0, func(c *hw.Context) {
				x.c = c
				x.sub.Enter(c)
				commit(x)
				x.sub.Leave(c)
			}))
			for _, phrase := range phrases {
				wantFault(t, err, hw.Misuse, strings.ReplaceAll(phrase, "SITE", x.site))
			}
		})
	})
}

var (
	spinningLocks = map[string]func(*locks.Subsystem) locks.Locker{
		"Spin":      func(sub *locks.Subsystem) locks.Locker { return sub.NewSpin(class, 7) },
		"RWSpin":    func(sub *locks.Subsystem) locks.Locker { return sub.NewRWSpin(class, 7) },
		"BigReader": func(sub *locks.Subsystem) locks.Locker { return sub.NewBigReader(class, 7) },
		"SeqLock":   func(sub *locks.Subsystem) locks.Locker { return sub.NewSeqLock(class, 7) },
	}
	sleepingLocks = map[string]func(*locks.Subsystem) locks.Locker{
		"Simple":      func(sub *locks.Subsystem) locks.Locker { return sub.NewSimple(class, 7) },
		"Complex":     func(sub *locks.Subsystem) locks.Locker { return sub.NewComplex(class, 7) },
		"Mutex":       func(sub *locks.Subsystem) locks.Locker { return sub.NewMutex(class, 7) },
		"RWSemaphore": func(sub *locks.Subsystem) locks.Locker { return sub.NewRWSemaphore(class, 7) },
	}
	otherClass = locks.Class{Name: "SPIN"}
)

func TestMisuseOfAnyLockIsReported(t *testing.T) {
	for _, group := range []map[string]func(*locks.Subsystem) locks.Locker{spinningLocks, sleepingLocks} {
		for name, newLock := range group {
			misuse(t, name+" twice", func(x *culprit) {
				l := newLock(x.sub)
				x.take(l.Acquire)
				l.Acquire(x.c)
			}, "takes TEST$LOCK$7 twice", "first at SITE")
			misuse(t, name+" released while free", func(x *culprit) { newLock(x.sub).Release(x.c) },
				"releases TEST$LOCK$7, but nobody holds it")
			misuse(t, name+" kept at exit", func(x *culprit) { x.take(newLock(x.sub).Acquire) },
				"exits while it holds TEST$LOCK$7, taken at SITE")

			if _, ok := newLock(newRig(t, setup{cpus: 1}).sub).(locks.RWLocker); ok {
				misuse(t, name+" released in the wrong mode", func(x *culprit) {
					l := newLock(x.sub).(locks.RWLocker)
					x.take(l.AcquireRead)
					l.Release(x.c)
				}, "releases TEST$LOCK$7 for writing, but took it for reading at SITE")
			}
		}
	}
}

func TestReleasingAnothersLockIsReported(t *testing.T) {
	for _, group := range []map[string]func(*locks.Subsystem) locks.Locker{spinningLocks, sleepingLocks} {
		for name, newLock := range group {
			t.Run(name, func(t *testing.T) {
				eachLevel(t, func(t *testing.T, level locks.Level) {
					x := &culprit{rig: newRig(t, setup{cpus: 2, level: level})}
					l, held := newLock(x.sub), false
					err := x.run(on(0, func(c *hw.Context) {
						x.c = c
						x.sub.Enter(c)
						c.Compute(settle)
						x.take(l.Acquire)
						held = true
						c.Compute(settle)
					}), on(1, func(c *hw.Context) {
						spinUntil(c, func() bool { return held })
						l.Release(c)
					}))
					wantFault(t, err, hw.Misuse, "in t1", "releases TEST$LOCK$7, but t0 on cpu 0 holds it, taken at "+x.site)
				})
			})
		}
	}
}

func TestSleepingUnderASpinLockIsReported(t *testing.T) {
	for name, newLock := range spinningLocks {
		misuse(t, "under a "+name, func(x *culprit) {
			x.take(newLock(x.sub).Acquire)
			x.SleepFor(x.c, 1000)
		}, "sleeps while it holds the spin lock TEST$LOCK$7, taken at SITE")
	}

	// None of these would have had to sleep.
	const under = " while it holds the spin lock TEST$SPIN$0, taken at SITE"
	for name, newLock := range sleepingLocks {
		misuse(t, "taking a "+name, func(x *culprit) {
			x.take(x.sub.NewSpin(otherClass, 0).Acquire)
			newLock(x.sub).Acquire(x.c)
		}, "takes TEST$LOCK$7, and so may sleep,"+under)
	}
	misuse(t, "taking a Semaphore", func(x *culprit) {
		x.take(x.sub.NewSpin(otherClass, 0).Acquire)
		x.scheme.NewSemaphore("seats", 1).Down(x.c)
	}, "may sleep,"+under)
}

func TestSleepingWhereNoThreadMayIsReported(t *testing.T) {
	const onlyThreads = "only a thread can sleep"
	misuse(t, "Mutex", func(x *culprit) { x.inHandler(x.sub.NewMutex(class, 7).Acquire) }, "TEST$LOCK$7", onlyThreads)
	misuse(t, "RWSemaphore", func(x *culprit) { x.inHandler(x.sub.NewRWSemaphore(class, 7).AcquireRead) }, "TEST$LOCK$7", onlyThreads)
	misuse(t, "Semaphore", func(x *culprit) { x.inHandler(x.scheme.NewSemaphore("seats", 1).Down) }, "semaphore", onlyThreads)
	misuse(t, "Synchronize", func(x *culprit) { x.inHandler(x.RCU().Synchronize) }, "grace period", onlyThreads)
	misuse(t, "Cond", func(x *culprit) {
		l, cv := x.sub.NewSpin(class, 7), hw.NewVar[locks.Cond](x.m, "cond")
		x.inHandler(func(c *hw.Context) { cv.Wait(c, l) })
	}, "condition", onlyThreads)
	misuse(t, "in a read section", func(x *culprit) {
		x.RCU().ReadLock(x.c)
		x.RCU().Synchronize(x.c)
	}, "RCU read section")
}

func TestOtherMisuseOfLocksIsReported(t *testing.T) {
	misuse(t, "a handler takes its thread's lock", func(x *culprit) {
		l := x.sub.NewSpin(class, 7)
		x.take(l.Acquire)
		x.inHandler(l.Acquire)
	}, "takes TEST$LOCK$7 twice", "first at SITE", "DisableLock")
	misuse(t, "a recursive writer downgrades", func(x *culprit) {
		l := x.sub.NewComplex(class, 7)
		l.Recursive = true
		l.Acquire(x.c)
		l.Acquire(x.c)
		l.Downgrade(x.c)
	}, "downgrades TEST$LOCK$7, which it holds recursively")
	misuse(t, "a writer upgrades", func(x *culprit) {
		l := x.sub.NewComplex(class, 7)
		x.take(l.Acquire)
		l.Upgrade(x.c)
	}, "TEST$LOCK$7", "took it for writing at SITE")
	for name, use := range map[string]func(*locks.Cond, *hw.Context, locks.CondLocker){
		"Wait": (*locks.Cond).Wait, "Signal": (*locks.Cond).Signal, "Broadcast": (*locks.Cond).Broadcast,
	} {
		misuse(t, name+" without the lock", func(x *culprit) {
			use(hw.NewVar[locks.Cond](x.m, "cond"), x.c, x.sub.NewSpin(class, 7))
		}, "without holding TEST$LOCK$7")
	}
	misuse(t, "removing a stranger from a list", func(x *culprit) {
		locks.NewRCUList(x.RCU(), "routes", nextNode).Remove(x.c, hw.NewVar[node](x.m, "stranger"))
	}, "out of routes", "not in it")
}

func TestMisuseOfSubsystemsIsReported(t *testing.T) {
	misuse(t, "calling outwards", func(x *culprit) { x.other.Enter(x.c) }, "enters OTHER from TEST, against the lock order")
	misuse(t, "leaving another", func(x *culprit) { x.other.Leave(x.c) }, "leaves OTHER, which is not")
	misuse(t, "calling under a spin lock", func(x *culprit) {
		x.sub.Leave(x.c)
		x.other.Enter(x.c)
		x.take(x.other.NewSpin(class, 7).Acquire)
		x.sub.Enter(x.c)
	}, "enters TEST while it holds the spin lock OTHER$LOCK$7, taken at SITE")
}

func TestSpinLockOutsideItsCodeLockIsReported(t *testing.T) {
	for level, code := range map[locks.Level]string{
		locks.BKL: "KERNEL$BIG_LOCK$0", locks.BKLIRQ: "KERNEL$BIG_LOCK$0", locks.PerSubsystem: "VM$CODE$0",
	} {
		k := newKernel(t, setup{cpus: 1, level: level})
		err := onEachCPU(k.m, func(c *hw.Context) { k.vm.lock.Acquire(c) })
		wantFault(t, err, hw.Misuse, "takes VM$LOCK$0 outside its subsystem", code, "locks/misuse_test.go:")
	}
}

func TestQueueLockMisuseIsReported(t *testing.T) {
	for _, kind := range locks.SpinKinds() {
		if kind.Name != "mcs" && kind.Name != "clh" && kind.Name != "anderson" {
			continue // only these keep a node from Acquire to Release
		}
		m := newMachine(t, setup{cpus: 1})
		wantFault(t, onEachCPU(m, kind.Prepare(m)("lock").Release), hw.Misuse, "not taken on this CPU")

		m = newMachine(t, setup{cpus: 1})
		newLock := kind.Prepare(m)
		wantFault(t, onEachCPU(m, func(c *hw.Context) {
			for range 17 {
				newLock("lock").Acquire(c)
			}
		}), hw.Misuse, "more than 16 queue locks")
	}
}

func TestRefCountOfAFreeObjectIsReported(t *testing.T) {
	for phrase, use := range map[string]func(locks.RefCount, *hw.Context){
		"raises users from zero": locks.RefCount.Hold,
		"drops users below zero": func(n locks.RefCount, c *hw.Context) { n.Drop(c) },
	} {
		m := newMachine(t, setup{cpus: 1})
		users := hw.NewVar[locks.RefCount](m, "users")
		wantFault(t, onEachCPU(m, func(c *hw.Context) { use(*users, c) }), hw.Corruption, phrase)
	}
}
