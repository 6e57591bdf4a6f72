package lockstat

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/smplab/smplab/hw"
)

// A lock's data is registered in one of two ways. A field in emulated memory can
// have a struct tag that names the lock, which is a field of the same struct:
//
//	head  hw.Ref[page] `guardedby:"lock"`    // every access needs it
//	count hw.Int       `writtenunder:"lock"` // only stores do
//
// Other data is registered with [Lock.Guards]. Either way atomics need no lock,
// nor do loads that are marked with [hw.Context.Racy].

// A Guard is the lock that is registered for a word.
type Guard struct {
	Lock       *Lock
	writesOnly bool
}

type guardedRange struct {
	start, end hw.Addr
	Guard
}

// Guards registers the lock for so many words from a on, before the machine runs.
func (l *Lock) Guards(a hw.Addr, words int) {
	l.registry.ranges = append(l.registry.ranges, guardedRange{a, a + hw.Addr(words*hw.WordBytes), Guard{Lock: l}})
	l.registry.sorted = false
}

// GuardOf returns what is registered for the word at a. Its Lock is nil if
// nothing is. The error is of a tag that names no lock.
func (r *Registry) GuardOf(a hw.Addr) (Guard, error) {
	for f := range r.m.Fields(a) {
		name, writesOnly := f.Tag.Lookup("writtenunder")
		if name = cmp.Or(name, f.Tag.Get("guardedby")); name == "" {
			continue
		}
		lock, ok := hw.Sibling[interface{ Stat() *Lock }](f, name)
		if !ok {
			return Guard{}, fmt.Errorf("the tag of %s names %q, but %s has no such field that is a registered lock", r.m.NameOf(a), name, f.In)
		}
		return Guard{lock.Stat(), writesOnly}, nil
	}
	if !r.sorted {
		slices.SortFunc(r.ranges, func(a, b guardedRange) int { return cmp.Compare(a.start, b.start) })
		r.sorted = true
	}
	i, _ := slices.BinarySearchFunc(r.ranges, a, func(g guardedRange, a hw.Addr) int { return cmp.Compare(g.end-1, a) })
	if i < len(r.ranges) && r.ranges[i].start <= a {
		return r.ranges[i].Guard, nil
	}
	return Guard{}, nil
}

// Allows reports whether c holds what an access needs.
func (g Guard) Allows(c *hw.Context, write bool) bool {
	if g.Lock == nil || g.writesOnly && !write {
		return true
	}
	h := g.Lock.registry.holderOf(c)
	i := h.find(g.Lock)
	return i >= 0 && !h.holds[i].waiting && (!write || h.holds[i].mode == Exclusive)
}
