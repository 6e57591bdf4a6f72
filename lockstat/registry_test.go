package lockstat_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/lockstat"
)

func TestLocksHaveAIXNamesAndShareTheirClass(t *testing.T) {
	s := newStage(t, 1)
	first, file, second := s.Register(pool, 0), s.Register(inode, 12), s.Register(pool, 3)
	equal(t, "names", fmt.Sprint(first, file, second), "VM$PAGE_POOL$0 FS$INODE$12 VM$PAGE_POOL$3")
	equal(t, "classes", s.Classes(), []lockstat.Class{pool, inode})
	equal(t, "class", second.Class(), pool)
}

func TestOnlyLocksReallyTakenEmitEvents(t *testing.T) {
	s := newStage(t, 2)
	elided, l := s.Register(pool, 0), s.Register(pool, 1)
	var log []string
	for kind, verb := range map[hw.EventKind]string{lockstat.Requested: "requests", lockstat.Acquired: "acquires", lockstat.Released: "releases"} {
		s.m.Observe(kind, func(e hw.Event) {
			log = append(log, fmt.Sprintf("%d: %s %s %s", e.At, e.Context.Name(), verb, s.Lock(e)))
		})
	}
	s.run(func(c *hw.Context) {
		elided.Elide(c, write)
		elided.Release(c, write)
	}, use(l, write, 1000, 2000, 3000))
	equal(t, "events", log, []string{
		"1000: B requests VM$PAGE_POOL$1", "2000: B acquires VM$PAGE_POOL$1", "3000: B releases VM$PAGE_POOL$1",
	})
}

func TestOwnerBusyAndHeldByFollowTheLock(t *testing.T) {
	s := newStage(t, 1)
	l := s.Register(pool, 0)
	s.run(func(c *hw.Context) {
		state := func() []bool { return []bool{l.Busy(), l.HeldBy(c), l.Owner() == c} }
		for _, mode := range []lockstat.Mode{write, read} {
			l.Request(c, mode)
			equal(t, "requested", state(), []bool{false, false, false})
			l.Acquire(c)
			equal(t, "held for "+mode.String(), state(), []bool{true, true, mode == write})
			l.Release(c, mode)
			equal(t, "released", state(), []bool{false, false, false})
		}
		equal(t, "cycles that the registry cost", c.Now(), 0)
	})
}

func TestHoldersListsThoseThatHoldFirst(t *testing.T) {
	s := newStage(t, 3)
	file, pages := s.Register(inode, 0), s.Register(pool, 0)
	var sites [3]string
	s.boot(func(c *hw.Context) {
		sites[0] = nextLine()
		file.Request(c, write)
		until(c, 9000)
	}, func(c *hw.Context) {
		sites[1] = nextLine()
		file.Request(c, write)
		file.Acquire(c)
		sites[2] = nextLine()
		pages.Request(c, write)
		until(c, 9000)
	}, use(pages, write, 1000, 1000, 2000))
	s.runUntil(5000)
	equal(t, "holders", s.Holders(), []string{
		fmt.Sprintf("B on cpu 1  holds FS$INODE$0 (%s)  wants VM$PAGE_POOL$0 (%s)", sites[1], sites[2]),
		fmt.Sprintf("A on cpu 0  wants FS$INODE$0 (%s)", sites[0]),
	})
}

func TestSkipSitesLeavesTheLineOut(t *testing.T) {
	s := newStage(t, 1)
	s.SkipSites = true
	s.boot(use(s.Register(pool, 0), write, 0, 0, 9000))
	s.runUntil(5000)
	equal(t, "holders", s.Holders(), []string{"A on cpu 0  holds VM$PAGE_POOL$0 (line not recorded)"})
}

func TestOverlapTellsOfTheFirstClashInAnElidedLock(t *testing.T) {
	s := newStage(t, 3)
	l := s.Register(pool, 0)
	var site string
	pass := func(mode lockstat.Mode, in, out hw.Cycles) script {
		return func(c *hw.Context) {
			until(c, in)
			site = nextLine()
			l.Elide(c, mode)
			until(c, out)
			l.Release(c, mode)
		}
	}
	s.boot(pass(read, 1000, 9000), pass(read, 2000, 3000), func(c *hw.Context) {
		pass(write, 5000, 6000)(c)
		pass(write, 7000, 8000)(c)
	})
	s.runUntil(4000)
	equal(t, "with two readers", s.Overlap(), "")
	s.runUntil(hw.Never)
	equal(t, "with a writer", s.Overlap(), fmt.Sprintf("at cycle 5000, C on cpu 2 (%s) went past VM$PAGE_POOL$0\n"+
		"while A on cpu 0 holds it, taken at %[1]s.\nThat lock guards the free pages.", site))
	equal(t, "busy at the end", l.Busy(), false)
}

func TestAcquiringAgainstAHolderIsAFault(t *testing.T) {
	for _, modes := range [][2]lockstat.Mode{{write, write}, {write, read}, {read, write}} {
		s := newStage(t, 2)
		l := s.Register(pool, 0)
		s.boot(use(l, modes[0], 0, 0, 5000), use(l, modes[1], 1000, 2000, 3000))
		if err := s.m.Run(); err == nil || !strings.Contains(err.Error(), "has acquired VM$PAGE_POOL$0, but A on cpu 0 holds it") {
			t.Errorf("%v: got %v, want a report that the lock does not exclude", modes, err)
		}
	}
}

func TestOnlyASpinLockForbidsSleep(t *testing.T) {
	for kind, forbids := range map[lockstat.Kind]bool{lockstat.Spin: true, lockstat.Sleep: false, lockstat.Code: false} {
		s := newStage(t, 1)
		l := s.Register(lockstat.Class{Subsystem: "VM", Name: "ANY", Kind: kind}, 0)
		s.boot(func(c *hw.Context) {
			l.Request(c, write)
			l.Acquire(c)
			s.CheckMaySleep(c, func() string { return "naps" })
		})
		err := s.m.Run()
		equal(t, string(kind)+" forbids it", err != nil && strings.Contains(err.Error(), "it naps while it holds"), forbids)
	}
}

func TestAClassCannotBeOfTwoKinds(t *testing.T) {
	s, spinning := newStage(t, 1), inode
	spinning.Kind = lockstat.Spin
	s.Register(inode, 0)
	defer func() {
		if got := fmt.Sprint(recover()); !strings.Contains(got, "FS$INODE is a class of sleep locks already") {
			t.Errorf("it says %q", got)
		}
	}()
	s.Register(spinning, 1)
}
