package check

import (
	"fmt"
	"slices"

	"github.com/smplab/smplab/hw"
)

// This file finds races with vector clocks, one entry for each CPU. It knows
// nothing of locks, only of what they are built from, under the rules of the weak
// memory model whichever one runs:
//
//   - Any store publishes its CPU's earlier loads, and its stores up to its last
//     write barrier, and all that it had learnt from others.
//   - An atomic, a spin or a marked load learns what was published in its word.
//   - What has been learnt orders later stores at once, but later loads only after
//     a read barrier.
//
// So it takes a student's lock, RCU and sequence locks for what they are, and
// finds a missing barrier even under sc. It does not see a race between two
// contexts on one CPU.

// An epoch is a point in one CPU's history. The zero epoch is before all others.
type epoch struct {
	tick uint32
	cpu  uint16
}

// A clock says how much of each CPU's history comes before something. It is
// never changed once it has been published.
type clock []horizon

// A horizon is the last tick whose loads, and whose stores, are known to be over.
type horizon struct{ loads, stores uint32 }

type cpuClocks struct {
	tick  uint32
	seen  clock // what orders its stores
	fresh clock // what orders its loads: seen, as of its last read barrier
	// shared says that words or fresh refer to seen, so it is copied before it changes.
	shared bool
	loaded bool     // in this tick
	last   *horizon // the clock that it learnt last
}

func newClocks(cpus int) []cpuClocks {
	all := make([]cpuClocks, cpus)
	for i := range all {
		seen := make(clock, cpus)
		all[i] = cpuClocks{tick: 1, seen: seen, fresh: seen, shared: true}
	}
	return all
}

func (p *cpuClocks) change() clock {
	if p.shared {
		p.seen, p.shared = slices.Clone(p.seen), false
	}
	return p.seen
}

func (p *cpuClocks) learn(from clock) {
	if from == nil || &from[0] == p.last || &from[0] == &p.seen[0] {
		return
	}
	p.last = &from[0]
	for i, h := range from {
		if mine := p.seen[i]; h.loads > mine.loads || h.stores > mine.stores {
			p.change()[i] = horizon{max(h.loads, mine.loads), max(h.stores, mine.stores)}
		}
	}
}

// publish returns the clock for a store. Loads that came since the last one are
// published only by a store to a word that synchronises, which saves a copy of
// the clock at most others.
func (p *cpuClocks) publish(me int, withLoads bool) clock {
	if withLoads && p.loaded {
		p.change()[me].loads = p.tick
		p.tick, p.loaded = p.tick+1, false
	}
	p.shared = true
	return p.seen
}

func (k *Checker) onFence(e hw.Event) {
	p := &k.cpus[e.CPU]
	if e.Value&hw.FencesStores != 0 {
		p.change()[e.CPU] = horizon{p.tick, p.tick}
		p.tick, p.loaded = p.tick+1, false
	}
	if e.Value&hw.FencesLoads != 0 {
		p.fresh, p.shared = p.seen, true
	}
}

func (k *Checker) checkRace(e *hw.Event, a hw.Addr, w *word) {
	p, me := &k.cpus[e.CPU], uint16(e.CPU)
	if e.Words > 1 && e.Access == hw.Store {
		w.synchronises = false // the memory is being put to a new use
	}
	if e.Access == hw.Atomic || e.Polled {
		w.synchronises = true
	}
	if w.synchronises || e.Marked {
		if e.Access != hw.Store {
			p.learn(w.published)
			w.glanced |= 1 << (me % 64)
		}
		if e.Access != hw.Load {
			w.write, w.reads, w.published = epoch{}, [2]epoch{}, p.publish(e.CPU, true)
		}
		return
	}

	now := epoch{p.tick, me}
	unseen := w.write.cpu != me && w.glanced&(1<<(me%64)) == 0
	if e.Access == hw.Load {
		if unseen && w.write.tick > p.fresh[w.write.cpu].stores {
			k.raced(*e, a, w.write, hw.Store)
		}
		if w.reads[0].cpu != me {
			w.reads[1] = w.reads[0]
		}
		w.reads[0], p.loaded = now, true
		return
	}
	if unseen && w.write.tick > p.seen[w.write.cpu].stores {
		k.raced(*e, a, w.write, hw.Store)
	}
	for _, read := range w.reads {
		if read.cpu != me && read.tick > p.seen[read.cpu].loads {
			k.raced(*e, a, read, hw.Load)
		}
	}
	w.write, w.glanced, w.reads, w.published = now, 0, [2]epoch{}, p.publish(e.CPU, false)
}

func (k *Checker) raced(e hw.Event, a hw.Addr, earlier epoch, kind hw.AccessKind) {
	k.report(e, a, Race, func() string {
		mend := "Guard it with a lock. If there is one, its release may lack a write barrier."
		if e.Access == hw.Load && earlier.tick <= k.cpus[e.CPU].seen[earlier.cpu].stores {
			mend = "The two are ordered but for a read barrier, without which the load can be stale."
		}
		return fmt.Sprintf("two CPUs touch %s, and nothing orders them\n  %s\n  %s\n%s",
			k.m.NameOf(a), k.history.earlier(a, int(earlier.cpu), kind), k.history.current(e), mend)
	})
}
