package locks_test

import (
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/sched"
)

// Thread i holds lock i and waits for lock i-1. Only the last is urgent.
func TestPriorityIsLentThroughAChainOfOwnersAndGivenBack(t *testing.T) {
	const chain = 3
	eachAIXLock(t, func(t *testing.T, newLock func(*rig, int) namedLock) {
		eachOrder(t, 2, func(t *testing.T, s setup) {
			r := newRig(t, s)
			var ls []namedLock
			var threads []thread
			for i := range chain {
				ls = append(ls, newLock(r, i))
				threads = append(threads, on(0, func(c *hw.Context) {
					ls[i].Acquire(c)
					if i == 0 {
						r.sleepUntil(c, r.asleep(ls[chain-1].Stat(), 1))
						r.SleepFor(c, settle)
					} else {
						r.sleepUntil(c, ls[i-1].Stat().Busy)
						takeOnce(ls[i-1])(c)
					}
					equal(t, c.Name()+" while it holds its lock", r.Priority(c), sched.Highest)
					ls[i].Release(c)
					equal(t, c.Name()+" afterwards", r.Priority(c), sched.Low)
				}).at(sched.Low))
			}
			must(t, r.run(append(threads, on(1, func(c *hw.Context) {
				for _, l := range ls[:chain-1] {
					r.sleepUntil(c, r.asleep(l.Stat(), 1))
				}
				takeOnce(ls[chain-1])(c)
			}).at(sched.Highest))...))
		})
	})
}

// The hog has the owner's CPU until the urgent thread is done, so without a
// loan the machine hangs.
func TestPromotionEndsAnInversion(t *testing.T) {
	invert := func(t *testing.T, s setup, newLock func(*rig, int) namedLock) error {
		r := newRig(t, s)
		l := newLock(r, 0)
		hogging, done := false, false
		return r.run(on(0, func(c *hw.Context) {
			l.Acquire(c)
			spinUntil(c, func() bool { return hogging })
			l.Release(c)
		}).at(sched.Low), on(0, func(c *hw.Context) {
			r.sleepUntil(c, l.Stat().Busy)
			hogging = true
			spinUntil(c, func() bool { return done })
		}), on(1, func(c *hw.Context) {
			spinUntil(c, func() bool { return hogging })
			takeOnce(l)(c)
			done = true
		}).at(sched.High))
	}
	eachAIXLock(t, func(t *testing.T, newLock func(*rig, int) namedLock) {
		eachOrder(t, 2, func(t *testing.T, s setup) { must(t, invert(t, s, newLock)) })
	})
	t.Run("but a Mutex lends nothing", func(t *testing.T) {
		wantFault(t, invert(t, setup{cpus: 2}, func(r *rig, i int) namedLock { return r.sub.NewMutex(class, i) }), hw.Livelock)
	})
}

func TestComplexWriterLendsToAllReaders(t *testing.T) {
	eachOrder(t, 2, func(t *testing.T, s setup) {
		r := newRig(t, s)
		l, reading := r.sub.NewComplex(class, 0), 0
		reader := on(0, func(c *hw.Context) {
			l.AcquireRead(c)
			reading++
			r.sleepUntil(c, r.asleep(l.Stat(), 1))
			r.SleepFor(c, settle)
			equal(t, "while it reads", r.Priority(c), sched.High)
			l.ReleaseRead(c)
			equal(t, "afterwards", r.Priority(c), sched.Low)
		}).at(sched.Low)
		must(t, r.run(reader, reader, on(1, func(c *hw.Context) {
			spinUntil(c, func() bool { return reading == 2 })
			takeOnce(l)(c)
		}).at(sched.High)))
	})
}

// A release prefers any writer to any reader. The urgent reader then waits for
// a writer that was no owner when it went to sleep, and that a hog keeps off its CPU.
func TestSleepingReaderLendsToTheWriterThatIsWokenBeforeIt(t *testing.T) {
	eachOrder(t, 2, func(t *testing.T, s setup) {
		r := newRig(t, s)
		l := r.sub.NewComplex(class, 0)
		hogging, done := false, false
		must(t, r.run(on(1, func(c *hw.Context) {
			l.Acquire(c)
			r.sleepUntil(c, func() bool { return hogging })
			l.Release(c)
		}), on(0, func(c *hw.Context) {
			r.sleepUntil(c, l.Stat().Busy)
			takeOnce(l)(c)
			equal(t, "the writer afterwards", r.Priority(c), sched.Low)
		}).at(sched.Low), on(1, func(c *hw.Context) {
			r.sleepUntil(c, r.asleep(l.Stat(), 1))
			l.AcquireRead(c)
			l.ReleaseRead(c)
			done = true
		}).at(sched.High), on(0, func(c *hw.Context) {
			r.sleepUntil(c, r.asleep(l.Stat(), 2))
			r.SleepFor(c, settle)
			hogging = true
			spinUntil(c, func() bool { return done })
		})))
	})
}

// The second writer masks interrupts, so it spins, and nobody wakes it.
func TestSleepingReaderLendsToAWriterThatNeverSlept(t *testing.T) {
	r := newRig(t, setup{cpus: 3})
	l := r.sub.NewComplex(class, 0)
	must(t, r.run(on(0, func(c *hw.Context) {
		l.Acquire(c)
		r.SleepFor(c, settle)
		l.Release(c)
	}), on(1, func(c *hw.Context) {
		spinUntil(c, l.Stat().Busy)
		l.AcquireRead(c)
		l.ReleaseRead(c)
	}).at(sched.High), on(2, func(c *hw.Context) {
		spinUntil(c, r.asleep(l.Stat(), 1))
		ipl := c.Disable(hw.Soft)
		l.Acquire(c)
		c.Enable(ipl)
		equal(t, "while it writes", r.Priority(c), sched.High)
		l.Release(c)
		equal(t, "afterwards", r.Priority(c), sched.Low)
	}).at(sched.Low)))
}
