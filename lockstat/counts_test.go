package lockstat_test

import (
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/lockstat"
)

const (
	write = lockstat.Exclusive
	read  = lockstat.Shared
)

func TestCountsOfAScriptedInterleaving(t *testing.T) {
	type visit struct {
		mode                      lockstat.Mode
		request, acquire, release hw.Cycles
	}
	for _, test := range []struct {
		name string
		a, b visit
		want lockstat.Counts
	}{
		{"one after the other", visit{write, 1000, 1200, 2000}, visit{write, 3000, 3200, 5000},
			lockstat.Counts{Requests: 2, Hold: 800 + 1800}},
		{"a writer finds it held", visit{write, 1000, 1000, 4000}, visit{write, 2000, 5000, 6000},
			lockstat.Counts{Requests: 2, Blocked: 1, Wait: 3000, Hold: 3000 + 1000}},
		{"a writer finds a reader", visit{read, 1000, 1000, 4000}, visit{write, 2000, 5000, 6000},
			lockstat.Counts{Requests: 2, Blocked: 1, Wait: 3000, Hold: 3000 + 1000}},
		{"readers share it", visit{read, 1000, 3000, 6000}, visit{read, 2000, 4000, 5000},
			lockstat.Counts{Requests: 2, Hold: 3000 + 1000}},
		{"a writer loses the race to a writer", visit{write, 1000, 5000, 6000}, visit{write, 2000, 2000, 4000},
			lockstat.Counts{Requests: 2, Blocked: 1, Wait: 4000, Hold: 1000 + 2000}},
		{"a reader loses it to a writer", visit{read, 1000, 5000, 6000}, visit{write, 2000, 2000, 4000},
			lockstat.Counts{Requests: 2, Blocked: 1, Wait: 4000, Hold: 1000 + 2000}},
		{"a writer loses it to a reader", visit{write, 1000, 5000, 6000}, visit{read, 2000, 2000, 4000},
			lockstat.Counts{Requests: 2, Blocked: 1, Wait: 4000, Hold: 1000 + 2000}},
	} {
		t.Run(test.name, func(t *testing.T) {
			s := newStage(t, 2)
			l := s.Register(pool, 0)
			play := func(v visit) script { return use(l, v.mode, v.request, v.acquire, v.release) }
			s.run(play(test.a), play(test.b))
			equal(t, "counts", s.Read(), lockstat.Reading{test.want})
		})
	}
}

func TestRequestThatSleepsTwiceCountsOnce(t *testing.T) {
	s := newStage(t, 1)
	l := s.Register(inode, 0)
	s.run(func(c *hw.Context) {
		l.Request(c, write)
		l.Sleep(c)
		l.Sleep(c)
		until(c, 3000)
		l.Acquire(c)
		l.Release(c, write)
	})
	equal(t, "counts", s.Read(), lockstat.Reading{{Requests: 1, Blocked: 1, Slept: 1, Wait: 3000}})
}

func TestReadingCountsOpenSpansUpToNow(t *testing.T) {
	s := newStage(t, 2)
	l := s.Register(pool, 0)
	s.boot(use(l, write, 1000, 1000, 8000), use(l, write, 2000, 9000, 10_000))
	s.runUntil(5000)
	equal(t, "counts", s.Read(), lockstat.Reading{{Requests: 2, Blocked: 1, Wait: 3000, Hold: 4000}})
}

func TestWindowHasOnlyWhatHappenedInIt(t *testing.T) {
	s := newStage(t, 3)
	early, straddling := s.Register(pool, 0), s.Register(pool, 1)
	s.Register(pool, 2) // never used
	var late *lockstat.Lock
	s.boot(use(straddling, write, 1000, 1000, 7000), use(straddling, write, 6000, 8000, 9000), func(c *hw.Context) {
		use(early, write, 1000, 1000, 2000)(c)
		for late == nil {
			c.Compute(100)
		}
		use(late, write, 6000, 6000, 6500)(c)
	})
	s.runUntil(5000)
	start := s.Read()
	late = s.Register(inode, 4)
	s.runUntil(hw.Never)
	equal(t, "window", s.Since(start), []lockstat.Usage{
		{Name: "VM$PAGE_POOL$1", Class: pool, Occurrence: 1, Counts: lockstat.Counts{Requests: 1, Blocked: 1, Wait: 2000, Hold: 2000 + 1000}},
		{Name: "FS$INODE$4", Class: inode, Occurrence: 4, Counts: lockstat.Counts{Requests: 1, Hold: 500}},
	})
	equal(t, "locks used since boot", len(s.Since(nil)), 3)
	equal(t, "an empty window", s.Since(s.Read()), []lockstat.Usage{})
}

func TestElidedLockCountsNothing(t *testing.T) {
	s := newStage(t, 1)
	l := s.Register(pool, 0)
	s.boot(func(c *hw.Context) {
		l.Elide(c, write)
		until(c, 4000)
		l.Release(c, write)
	})
	for _, stop := range []hw.Cycles{2000, hw.Never} {
		s.runUntil(stop)
		equal(t, "counts", s.Read(), lockstat.Reading{{}})
	}
}

func TestAIXReportGivesPercentagesMostRequestedFirst(t *testing.T) {
	equal(t, "report", lockstat.AIXReport([]lockstat.Usage{
		{Class: inode, Occurrence: 2, Counts: lockstat.Counts{Requests: 100}},
		{Class: pool, Occurrence: 1, Counts: lockstat.Counts{Requests: 800, Blocked: 200, Slept: 20}},
		{Class: inode, Occurrence: 0, Counts: lockstat.Counts{Requests: 100, Blocked: 100, Slept: 100}},
	}, 0.5), []lockstat.AIXRow{
		{Subsys: "VM", Name: "PAGE_POOL", Ocn: 1, RefPerSec: 1600, Ref: 80, Block: 25, Sleep: 10},
		{Subsys: "FS", Name: "INODE", Ocn: 2, RefPerSec: 200, Ref: 10},
		{Subsys: "FS", Name: "INODE", Ocn: 0, RefPerSec: 200, Ref: 10, Block: 100, Sleep: 100},
	})
}
