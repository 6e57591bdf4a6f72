package vet

import (
	"fmt"
	"slices"
	"strings"
)

// A cycle is a series of edges that ends at the class where it starts.
type cycle []edge

func (c cycle) key() string {
	var classes []string
	for _, e := range c {
		classes = append(classes, e.From)
	}
	slices.Sort(classes)
	return strings.Join(classes, " ")
}

// newCycles returns the shortest cycle through each edge, but for those that have
// been reported. There can be exponentially many others, and they add no edge.
func newCycles(edges []edge, reported []string) (cycles []cycle) {
	direct := between(edges)
	out := map[string][]edge{}
	for _, e := range direct {
		out[e.From] = append(out[e.From], e)
	}
	reported = slices.Clone(reported)
	for _, e := range direct {
		if c := shortestCycle(out, e); c != nil && !slices.Contains(reported, c.key()) {
			cycles, reported = append(cycles, c), append(reported, c.key())
		}
	}
	return cycles
}

func shortestCycle(out map[string][]edge, first edge) cycle {
	reached := map[string]bool{first.To: true}
	for queue := []cycle{{first}}; len(queue) > 0; queue = queue[1:] {
		path := queue[0]
		end := path[len(path)-1].To
		if end == first.From {
			return path
		}
		for _, e := range out[end] {
			if !reached[e.To] {
				reached[e.To] = true
				queue = append(queue, append(slices.Clip(path), e))
			}
		}
	}
	return nil
}

func (c cycle) kind() Kind {
	if len(c) == 1 {
		return Unordered
	}
	return Cycle
}

func (c cycle) message() string {
	what, mend := fmt.Sprintf("%d locks are taken in a circle, so some schedule deadlocks", len(c)),
		"Take them in one order everywhere, or drop one before taking the next."
	if len(c) == 1 {
		what, mend = fmt.Sprintf("two locks of the class %s can be held at once with no order, or one be taken twice", shortName(c[0].From)), orderMend
	}
	lines := []string{what}
	for _, e := range c {
		lines = append(lines, fmt.Sprintf("  holds %s: %s", shortName(e.From), e.Held), fmt.Sprintf("    takes %s: %s", shortName(e.To), e.Taken))
	}
	return strings.Join(append(lines, mend), "\n")
}

// reportCycles reports those that this package closes, each at the last of its
// edges there.
func (u *unit) reportCycles() {
	isOwn := func(s step) bool { return s.Package == u.pass.Pkg.Path() }
	for _, c := range newCycles(slices.Concat(u.all.Edges, u.own.Edges), u.all.Cycles) {
		own := slices.DeleteFunc(slices.Clone(c), func(e edge) bool { return !slices.ContainsFunc(e.Taken, isOwn) })
		pos := u.pass.Files[0].Package
		for i, e := range own {
			if at := u.posIn(e.Taken, parting(e.Held, e.Taken)); i == 0 || u.comparePlaces(at, pos) > 0 {
				pos = at
			}
		}
		u.own.Cycles = append(u.own.Cycles, c.key())
		u.report(pos, c.kind(), c.key(), c.message())
	}
}
