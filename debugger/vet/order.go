package vet

import (
	"fmt"
	"slices"
)

// An edge says that a lock of one class is taken while one of another is held.
// Either end may be a slot: an edge into it is a call under a lock, and one out
// of it is a lock that some function behind it takes.
type edge struct {
	From, To         string
	FromSlot, ToSlot bool
	Held, Taken      chain
	Ordered          bool // by a directive
}

type edgeKey struct {
	from, to string
	ordered  bool
}

// take notes that a lock is waited for.
func (w *walker) take(lock *term, at setting) {
	class := lock.class()
	if class != "" {
		for _, h := range at.Locks.Held {
			if h.Mode != nesting && h.Lock.class() != "" {
				w.order(h, lock, at.Chain)
			}
		}
	}
	// Only a caller can say which class a parameter is of.
	at.Locks = at.Locks.keeping(func(h hold) bool { return h.Mode != nesting && (class == "" || h.Lock.class() == "") })
	for _, h := range at.Locks.Held {
		if h.Lock.Key == lock.Key {
			w.reportTwo(h, lock, at.Chain)
		}
	}
	if !at.Detached || class == "" || len(at.Locks.Held) > 0 {
		w.note(event{Kind: takes, Term: lock, In: at})
	}
}

func (u *unit) order(h hold, lock *term, taken chain) {
	e := edge{h.Lock.class(), lock.class(), h.Lock.Op == slot, lock.Op == slot, h.Chain, taken, u.all.Directives.onChain(ordered, taken)}
	if e.From == e.To && !e.FromSlot && !e.ToSlot {
		u.reportTwo(h, lock, taken)
	} else if key := (edgeKey{e.From, e.To, e.Ordered}); !u.edges[key] {
		u.edges[key] = true
		u.own.Edges = append(u.own.Edges, e)
	}
}

// linkBindings adds the edges out of interface methods and recursive calls, which
// had to wait until all functions were summed up.
func (u *unit) linkBindings() {
	for _, binding := range u.bindings {
		if known := u.all.Summaries[binding[1]]; known != nil {
			for _, e := range known.Events {
				if e.Kind == takes && !e.In.Detached && e.Term.class() != "" && len(e.In.Locks.Released) == 0 {
					u.order(hold{Lock: slotOf(binding[0])}, e.Term, e.In.Chain)
				}
			}
		}
	}
}

const orderMend = "Take them in a fixed order, such as by index, and say so with //vet:ordered and the reason; or drop the first before taking the second."

// reportTwo reports a lock that is taken under another of its class, or under itself.
func (u *unit) reportTwo(h hold, lock *term, taken chain) {
	if u.all.Directives.onChain(ordered, taken) {
		return
	}
	what, mend := fmt.Sprintf("two locks of the class %s are held at once with no order, so two CPUs can each wait for the other's", shortName(lock.class())), orderMend
	turn := ""
	if h.sameSite(hold{Lock: lock, Chain: taken}) {
		turn, mend = ", on an earlier turn of the loop", "Release it on every path round the loop; or take them in a fixed order, and say so with //vet:ordered and the reason."
	}
	if h.Lock.Key == lock.Key {
		what = fmt.Sprintf("%s is taken while it is already held, so the thread waits for itself", lock)
		mend = "Release it first, or call a Locked variant that does not take it."
	}
	u.report(u.posIn(taken, parting(h.Chain, taken)), Unordered, "", fmt.Sprintf("%s\n  holds %s%s: %s\n  takes %s: %s\n%s",
		what, h.Lock, turn, h.Chain, lock, taken, mend))
}

// parting returns the step of taken at which it leaves the way to the lock that is held.
func parting(held, taken chain) (i int) {
	for i < len(held) && i < len(taken)-1 && held[i].Place == taken[i].Place {
		i++
	}
	return i
}

// between returns the edges between classes, by following those into slots to
// the locks behind them. Of two between the same classes it keeps the first.
func between(edges []edge) (direct []edge) {
	behind := map[string][]edge{}
	for _, e := range edges {
		if e.FromSlot {
			behind[e.From] = append(behind[e.From], e)
		}
	}
	seen := map[edgeKey]bool{}
	queue := slices.DeleteFunc(slices.Clone(edges), func(e edge) bool { return e.FromSlot })
	for ; len(queue) > 0; queue = queue[1:] {
		e := queue[0]
		key := edgeKey{e.From, e.To, e.Ordered && (e.ToSlot || e.From == e.To)}
		if seen[key] {
			continue
		}
		seen[key] = true
		if !e.ToSlot {
			if !key.ordered {
				direct = append(direct, e)
			}
			continue
		}
		for _, next := range behind[e.To] {
			queue = append(queue, edge{e.From, next.To, false, next.ToSlot, e.Held, slices.Concat(e.Taken, next.Taken), e.Ordered || next.Ordered})
		}
	}
	return direct
}
