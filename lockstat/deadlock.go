package lockstat

import (
	"fmt"
	"slices"
	"strings"

	"github.com/smplab/smplab/hw"
)

// Deadlock is the fault of contexts that wait for each other's locks.
const Deadlock hw.FaultKind = "deadlock"

// A waitStep is one context of a cycle, and its hold that the one before waits for.
type waitStep struct {
	holder *holder
	held   int
}

// checkDeadlock stops the machine if the request that me has just made closes a cycle.
func (r *Registry) checkDeadlock(c *hw.Context, me *holder) {
	cycle := r.pathTo(me, me.wanted(), nil)
	if cycle == nil {
		return
	}
	var b strings.Builder
	for _, step := range cycle {
		held, wanted := step.holder.holds[step.held], step.holder.wantedAfter(step.held)
		fmt.Fprintf(&b, "\n  %s  holds %s (%s)  wants %s (%s)", step.holder, held.lock, held.site, wanted.lock, wanted.site)
	}
	c.Fault(Deadlock, "%d contexts wait for each other%s\nTake the locks in a fixed order, or drop one before taking the next.", len(cycle), &b)
}

// wanted returns the request that h is waiting on, or nil.
func (h *holder) wanted() *hold {
	if n := len(h.holds); n > 0 && h.holds[n-1].waiting {
		return &h.holds[n-1]
	}
	return nil
}

// wantedAfter returns the request that keeps h from releasing its i'th hold, or
// nil. That need not be its newest: a handler may take locks while it waits.
func (h *holder) wantedAfter(i int) *hold {
	for j := i + 1; j < len(h.holds); j++ {
		if h.holds[j].waiting {
			return &h.holds[j]
		}
	}
	return nil
}

// pathTo follows who waits for whom from one request, until it comes to the goal.
func (r *Registry) pathTo(goal *holder, wanted *hold, path []waitStep) []waitStep {
	if wanted == nil {
		return nil
	}
	owners := r.holders // any may be a reader
	if l := wanted.lock; l.writer != nil {
		owners = []*holder{l.writer}
	} else if !l.conflicts(wanted.mode) {
		return nil
	}
	for _, owner := range owners {
		i := owner.find(wanted.lock)
		next := owner.wantedAfter(i)
		switch {
		case i < 0 || owner.holds[i].waiting || next == nil:
		case wanted.lock.class.Kind == Code && next.lock.class.Kind == Sleep: // it will drop that one to sleep
		case owner == goal:
			return append(path, waitStep{owner, i})
		case !slices.ContainsFunc(path, func(s waitStep) bool { return s.holder == owner }):
			if cycle := r.pathTo(goal, next, append(path, waitStep{owner, i})); cycle != nil {
				return cycle
			}
		}
	}
	return nil
}
