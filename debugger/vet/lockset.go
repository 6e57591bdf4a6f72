package vet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

type mode uint8

const (
	exclusive mode = iota
	reading
	nesting // a code lock or an RCU read section, which must end but has no order
)

// A hold is a lock that has been taken.
type hold struct {
	Lock  *term
	Mode  mode
	Chain chain
	Many  bool // it stands for all that a loop has taken
}

// A lockset is how a function has changed what its caller held.
type lockset struct{ Held, Released []hold }

func (l lockset) key() string {
	var b strings.Builder
	for _, h := range l.Held {
		fmt.Fprint(&b, "+", h.Lock.Key, h.Mode)
	}
	for _, h := range l.Released {
		fmt.Fprint(&b, "-", h.Lock.Key)
	}
	return b.String()
}

func (l lockset) empty() bool { return len(l.Held)+len(l.Released) == 0 }

// with returns the set after a lock has been taken.
func (l lockset) with(h hold) lockset {
	if i := slices.IndexFunc(l.Released, func(r hold) bool { return r.Lock.Shape == h.Lock.Shape && r.Mode == h.Mode }); i >= 0 {
		return lockset{l.Held, without(l.Released, i)}
	}
	if l.piledUp(h) {
		return l
	}
	return lockset{append(slices.Clip(l.Held), h), l.Released}
}

// piledUp reports whether a loop has taken enough locks like h to stand for any
// number. Going hand over hand along a list needs two.
func (l lockset) piledUp(h hold) bool { return len(l.keeping(h.sameSite).Held) >= 2 }

// less returns the set after a lock has been released.
func (l lockset) less(r hold) lockset {
	if i := l.find(r); i >= 0 {
		return lockset{without(l.Held, i), l.Released}
	}
	if slices.ContainsFunc(l.Released, r.sameSite) {
		return l
	}
	return lockset{l.Held, append(slices.Clip(l.Released), r)}
}

// find returns the hold that a release ends, or -1. If the lock cannot be told
// for certain, one of its class will do.
func (l lockset) find(r hold) int {
	for _, matches := range []func(hold) bool{
		func(h hold) bool { return h.Lock.Key == r.Lock.Key },
		func(h hold) bool { return h.Lock.Shape == r.Lock.Shape },
		func(h hold) bool {
			return h.kin() == r.kin() && (r.Mode == nesting || h.Many || h.Lock.has(lost) || !r.Lock.pure())
		},
	} {
		for i, h := range slices.Backward(l.Held) {
			if matches(h) {
				return i
			}
		}
	}
	return -1
}

// then returns the set after a callee has made the changes next.
func (l lockset) then(next lockset) lockset {
	for _, r := range next.Released {
		l = l.less(r)
	}
	for _, h := range next.Held {
		l = l.with(h)
	}
	return l
}

func (l lockset) mapped(change func(hold) hold) (result lockset) {
	for _, h := range l.Held {
		result.Held = append(result.Held, change(h))
	}
	for _, h := range l.Released {
		result.Released = append(result.Released, change(h))
	}
	return result
}

func (l lockset) keeping(wanted func(hold) bool) lockset {
	return lockset{slices.DeleteFunc(slices.Clone(l.Held), func(h hold) bool { return !wanted(h) }), l.Released}
}

func without(holds []hold, i int) []hold { return slices.Delete(slices.Clone(holds), i, i+1) }

// kin names the lock's class, or the lock if only a caller can tell its class.
func (h hold) kin() string { return cmp.Or(h.Lock.class(), h.Lock.Key) }

// sameSite reports whether two holds come from two turns of a loop.
func (h hold) sameSite(other hold) bool {
	return h.kin() == other.kin() && slices.EqualFunc(h.Chain, other.Chain, func(a, b step) bool { return a.Place == b.Place })
}
