package vet

import (
	"cmp"
	"fmt"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
)

// A summary is what a function does, in terms of its parameters. The fields of
// the types here are exported only so that facts can be encoded.
type summary struct {
	Events []event
	Exits  []exit // none if it never returns
}

type eventKind uint8

const (
	takes     eventKind = iota // the lock Term, or whatever locks the slot Term leads to
	touches                    // the emulated word Term, without having taken its lock
	callsBack                  // the function Term, which it was given
	writes                     // the Go memory Term
)

// An event is something that a function does and cannot judge without its caller.
type event struct {
	Kind  eventKind
	Term  *term
	Args  []*term // of callsBack
	Store bool    // of touches
	In    setting
}

// A setting is the circumstances of an event.
type setting struct {
	Locks    lockset
	Chain    chain  // from the function at hand down to the deed
	Wants    string // the lock that an access needs, in the words of the function that first knew
	Racy     bool   // loads need no lock
	Emulated bool   // some function of the chain has a context
	Detached bool   // it happens later or elsewhere, so the caller's locks are not held
}

// An exit is one way in which a function returns.
type exit struct {
	Locks   lockset
	Results []*term // nil for one that nothing is known of
	Truths  []truth
	Sets    []*term // for the body of a loop: what it leaves in the variables that it captures
	At      step
}

// A truth says whether a value is nil or false.
type truth int8

const (
	undecided truth = 0
	zero      truth = -1
	nonZero   truth = 1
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

// A step is a line of a function.
type step struct {
	Func    string
	Package string
	Place   token.Position
	pos     token.Pos // of use only in Package
}

func (s step) where() string {
	return fmt.Sprintf("%s/%s:%d", s.Package[strings.LastIndex(s.Package, "/")+1:], filepath.Base(s.Place.Filename), s.Place.Line)
}

// A chain is a series of calls, outermost first.
type chain []step

func (c chain) last() step { return c[len(c)-1] }

func (c chain) lines() (lines []string) {
	for _, s := range c {
		lines = append(lines, fmt.Sprintf("%s (%s)", s.Func, s.where()))
	}
	return slices.Compact(lines)
}

func (c chain) String() string { return strings.Join(c.lines(), " -> ") }

// posIn returns the place of step i, or else of the nearest that is in the package.
func (u *unit) posIn(c chain, i int) token.Pos {
	outward := slices.Clone(c[:i+1])
	slices.Reverse(outward)
	for _, s := range slices.Concat(outward, c[i+1:]) {
		if s.Package == u.pass.Pkg.Path() {
			return s.pos
		}
	}
	return u.pass.Files[0].Package
}

func (u *unit) comparePlaces(a, b token.Pos) int {
	p, q := u.pass.Fset.Position(a), u.pass.Fset.Position(b)
	return cmp.Or(cmp.Compare(p.Filename, q.Filename), cmp.Compare(p.Offset, q.Offset))
}
