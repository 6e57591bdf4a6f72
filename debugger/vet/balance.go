package vet

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// The names of functions whose job it is to take a lock for their caller, or to
// let one go, have one of these words.
var (
	takingName    = regexp.MustCompile(`(^(try|lock|acquire|enter|begin)|Try|Lock|Acquire|Enter|Begin)($|[^a-z])`)
	releasingName = regexp.MustCompile(`(^(unlock|release|leave|end)|Unlock|Release|Leave|End)($|[^a-z])`)
)

// change takes and releases locks on a path.
func (w *walker) change(s *state, by lockset) {
	for _, h := range by.Held {
		if w.taken[h.kin()] = true; h.Mode != nesting && s.locks.piledUp(h) {
			w.looped[h.kin()] = true
		}
	}
	for _, r := range by.Released {
		if w.released[r.kin()] = true; s.locks.find(r) < 0 && !r.Lock.pure() && slices.ContainsFunc(s.locks.Released, r.sameSite) {
			w.looped[r.kin()] = true
		}
	}
	s.locks = s.locks.then(by)
}

// settleLoops deals with the classes of which a loop takes or releases many. How
// often a loop turns is not known, so it is trusted to cover all that are meant.
func (w *walker) settleLoops() {
	exits := w.summary.Exits
	for _, kin := range kinsOf(exits) {
		if !w.looped[kin] {
			continue
		}
		var all lockset
		for _, e := range exits {
			all = lockset{append(all.Held, ofKin(e.Locks.Held, kin)...), append(all.Released, ofKin(e.Locks.Released, kin)...)}
		}
		var net lockset
		if !w.released[kin] {
			net.Held = all.Held[:1]
			net.Held[0].Many = true
		} else if !w.taken[kin] {
			net.Released = all.Released[:1]
		}
		setAll(exits, kin, net)
	}
	w.summary.Events = slices.DeleteFunc(w.summary.Events, func(e event) bool {
		return e.Kind == touches && e.Term.guard() != nil && w.looped[e.Term.guard().Guard.Lock]
	})
}

func ofKin(holds []hold, kin string) []hold {
	return slices.DeleteFunc(slices.Clone(holds), func(h hold) bool { return h.kin() != kin })
}

func kinsOf(exits []exit) (kins []string) {
	for _, e := range exits {
		for _, h := range slices.Concat(e.Locks.Held, e.Locks.Released) {
			if !slices.Contains(kins, h.kin()) {
				kins = append(kins, h.kin())
			}
		}
	}
	return kins
}

// setAll makes all exits do the same to the locks of a class.
func setAll(exits []exit, kin string, net lockset) {
	others := func(holds []hold) []hold {
		return slices.DeleteFunc(slices.Clone(holds), func(h hold) bool { return h.kin() == kin })
	}
	for i, e := range exits {
		exits[i].Locks = lockset{append(others(e.Locks.Held), net.Held...), append(others(e.Locks.Released), net.Released...)}
	}
}

func (e exit) gain(kin string) int {
	return len(ofKin(e.Locks.Held, kin)) - len(ofKin(e.Locks.Released, kin))
}

// belongsTo reports whether the lock is found from a value.
func (h hold) belongsTo(value *term) bool {
	return value != nil && value.Op != constant && h.Mode != nesting && strings.Contains(h.Lock.Key, value.Key)
}

// handsOver reports whether the function plainly means to return with the lock.
func handsOver(fn *ssa.Function, e exit, h hold) bool {
	for i, result := range e.Results {
		if !isNumber(fn.Signature.Results().At(i).Type()) && h.belongsTo(result) {
			return true
		}
	}
	return fn.Parent() == nil && takingName.MatchString(fn.Name())
}

// checkBalance reports returns that keep a lock which others do not.
func (w *walker) checkBalance() {
	exits := w.summary.Exits
	if isLoopBody(w.fn) || isWrapper(w.fn) || w.all.Directives.at(keeps, w.pass.Fset.Position(w.fn.Pos())) {
		return
	}
	for _, kin := range kinsOf(exits) {
		least := slices.MinFunc(exits, func(a, b exit) int { return a.gain(kin) - b.gain(kin) })
		keepers := slices.DeleteFunc(slices.Clone(exits), func(e exit) bool { return e.gain(kin) == least.gain(kin) })
		if len(keepers) == 0 || w.resultTells(kin, least.gain(kin)) {
			continue
		}
		if released := ofKin(least.Locks.Released, kin); len(released) > 0 {
			r := released[len(released)-1]
			w.report(w.posIn(r.Chain, 0), KeptLock, kin, fmt.Sprintf(
				"%s releases %s without having taken it, and not on the path that returns at %s\n  released: %s\n"+
					"Take the lock first; or, if it is the caller's, release it on every path or on none.",
				least.At.Func, r.Lock, keepers[0].At.where(), r.Chain))
			setAll(exits, kin, lockset{})
			continue
		}
		for _, e := range keepers {
			held := ofKin(e.Locks.Held, kin)
			h := held[len(held)-1]
			w.report(e.At.pos, KeptLock, kin, fmt.Sprintf(
				"%s returns here with %s held, but not on the path that returns at %s\n  taken: %s\n"+
					"Release it before this return, or defer the release. Whoever wants it next would wait for ever.",
				e.At.Func, h.Lock, least.At.where(), h.Chain))
		}
		setAll(exits, kin, lockset{ofKin(least.Locks.Held, kin), nil})
	}
}

// resultTells reports whether the function hands a lock over when it succeeds,
// and one of its results tells the caller whether it has.
func (w *walker) resultTells(kin string, least int) bool {
	for i := range w.fn.Signature.Results().Len() {
		success := nonZero
		if isError(w.fn.Signature.Results().At(i).Type()) {
			success = zero
		}
		if !slices.ContainsFunc(w.summary.Exits, func(e exit) bool {
			if e.gain(kin) == least {
				return e.Truths[i] != -success
			}
			// A code lock goes along with any data lock.
			handed := slices.ContainsFunc(e.Locks.Held, func(h hold) bool {
				return (h.kin() == kin || isNesting(e, kin)) && handsOver(w.fn, e, h)
			})
			return e.Truths[i] != success || !handed
		}) {
			return true
		}
	}
	return false
}

func isNesting(e exit, kin string) bool {
	return slices.ContainsFunc(e.Locks.Held, func(h hold) bool { return h.kin() == kin && h.Mode == nesting })
}

// checkEntryBalance reports a function that changes what is held on every path,
// though no caller is in sight that would undo that.
func (u *unit) checkEntryBalance(fn *ssa.Function, s *summary) {
	if isLoopBody(fn) || u.all.Directives.at(keeps, u.pass.Fset.Position(fn.Pos())) {
		return
	}
	for _, kin := range kinsOf(s.Exits) {
		for _, e := range s.Exits {
			held, released := ofKin(e.Locks.Held, kin), ofKin(e.Locks.Released, kin)
			switch gain := e.gain(kin); {
			case gain > 0 && !slices.ContainsFunc(e.Locks.Held, func(h hold) bool { return handsOver(fn, e, h) }):
				h := held[0]
				u.report(u.posIn(h.Chain, len(h.Chain)-1), KeptLock, kin, fmt.Sprintf(
					"%s is never released: %s returns with it at %s\n  taken: %s\n"+
						"Release it. If the caller is meant to, say so on the function with //vet:keeps and the reason.",
					h.Lock, e.At.Func, e.At.where(), h.Chain))
			case gain < 0 && (fn.Parent() != nil || !releasingName.MatchString(fn.Name())):
				r := released[0]
				u.report(u.posIn(r.Chain, len(r.Chain)-1), KeptLock, kin, fmt.Sprintf(
					"%s is released, but has not been taken\n  released: %s\n"+
						"Take it first. If the caller is meant to, say so on the function with //vet:keeps and the reason.", r.Lock, r.Chain))
			default:
				continue
			}
			setAll(s.Exits, kin, lockset{})
			break
		}
	}
}
