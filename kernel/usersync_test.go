package kernel

import (
	"testing"

	"github.com/smplab/smplab/vm"
)

func TestAFutexWakesOnlyItsOwnWaitersAndNoMoreThanAsked(t *testing.T) {
	plain(t).run(func(p proc) {
		word := must(p.Map(1))
		p.fails(ErrAgain, p.FutexWait(word, 1))
		p.fails(vm.ErrBadAddress, p.FutexWait(unmapped, 0), p.FutexWait(-1, 0), errOf(p.FutexWake(-1, 1)))
		p.threads(4, func(p proc, id int) {
			if id > 0 {
				p.ok(p.FutexWait(word, 0))
				return
			}
			p.Sleep(200_000)
			p.together(1, func(p proc, _ int) { same(t, "woken by another process", must(p.FutexWake(word, 9)), 0) })
			for other := word + 1; other < word+50; other++ {
				same(t, "woken on another word", must(p.FutexWake(other, 9)), 0)
			}
			for _, want := range [][2]int{{0, 0}, {2, 2}, {9, 1}, {9, 0}} {
				same(t, "woken", must(p.FutexWake(word, want[0])), want[1])
			}
		})
	})
}

func TestAMutexAndALatchLoseNoUpdate(t *testing.T) {
	for _, latch := range []bool{false, true} {
		inEveryOrder(t, func(s setup) {
			s.run(func(p proc) {
				lock := must(p.Map(1))
				count := lock + 100
				p.threads(4, func(p proc, _ int) {
					for range 20 {
						if !latch {
							Mutex(lock).Lock(p.User)
						}
						for latch && p.CheckLock(lock, 0, 1) {
							p.Compute(300)
						}
						n := p.Load(count)
						p.Compute(1500)
						if p.Store(count, n+1); latch {
							p.ClearLock(lock, 0)
						} else {
							Mutex(lock).Unlock(p.User)
						}
					}
				})
				same(p.t, "count", p.Load(count), 80)
			})
		})
	}
}

func TestAFreeMutexMakesNoSystemCall(t *testing.T) {
	plain(t).run(func(p proc) {
		p.Store(p.buffer, 0)
		start := p.c.Now()
		Mutex(p.buffer).Lock(p.User)
		if Mutex(p.buffer).Unlock(p.User); p.c.Now()-start > 100 {
			t.Errorf("it takes %d cycles", p.c.Now()-start)
		}
	})
}

func TestAConditionLosesNoSignal(t *testing.T) {
	for n, wake := range map[int]func(Cond, *User){2: Cond.Signal, 4: Cond.Broadcast} {
		inEveryOrder(t, func(s setup) {
			s.run(func(p proc) {
				base := must(p.Map(1))
				mutex, changed, turn := Mutex(base), Cond(base+50), base+100
				p.threads(n, func(p proc, id int) {
					for range 10 {
						for mutex.Lock(p.User); int(p.Load(turn))%n != id; {
							changed.Wait(p.User, mutex)
						}
						p.Store(turn, p.Load(turn)+1)
						mutex.Unlock(p.User)
						wake(changed, p.User)
					}
				})
				same(p.t, "turns", p.Load(turn), uint64(10*n))
			})
		})
	}
}
