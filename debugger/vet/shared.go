package vet

import (
	"fmt"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

func (w *walker) write(s *state, address *term, in ssa.Instruction) {
	if in.Pos().IsValid() {
		w.judgeWrite(address, w.here(s, in))
	}
}

func (w *walker) useHost(s *state, facility string, in ssa.Instruction) {
	w.write(s, newTerm(term{Op: host, Name: facility}), in)
}

func (u *unit) excused(pos token.Pos) bool {
	at := u.pass.Fset.Position(pos)
	return u.all.Directives.at(note, at) || u.all.Directives.at(owned, at)
}

// route returns the address, what it was reached from, and so on.
func (t *term) route() (path []*term) {
	for indirect := false; ; t = t.Args[0] {
		indirect = indirect || t.Indirect && len(path) > 0
		if path = append(path, t); len(t.Args) == 0 || t.Op == variable && !indirect || t.Op == function {
			return path
		}
	}
}

func (t *term) hasField() bool {
	return slices.ContainsFunc(t.route(), func(part *term) bool { return part.Op == field })
}

// isPrivate reports whether a route leads to memory that emulated code may write.
// A directive covers all that lies behind it. A context and an hw.Local cover
// themselves, but not the structs that they point to.
func isPrivate(route []*term) bool {
	behindPointer := false
	for i, t := range route {
		if t.Excused && (!behindPointer || t.Op == field || t.Op == global || t.Op == variable) {
			return true
		}
		behindPointer = behindPointer || t.Indirect && i > 0 && route[i-1].Op == field
	}
	return false
}

// declaration names the field or variable that an address is in.
func (t *term) declaration() string {
	for t.Op == element {
		t = t.Args[0]
	}
	if t.Op == field {
		return t.Name
	}
	return t.Name + " " + t.Label
}

// judgeWrite decides whether a store to Go memory is shared between contexts, or
// leaves that to the callers, which know where the memory comes from.
func (w *walker) judgeWrite(address *term, at setting) {
	path := address.route()
	if isPrivate(path) ||
		w.all.Directives.onChain(note, at.Chain) || w.all.Directives.onChain(owned, at.Chain) {
		return
	}
	at.Locks = lockset{}
	e, root := event{Kind: writes, Term: address, In: at}, path[len(path)-1]
	forAll := root.Op == global || root.Op == host
	// A thread or handler shares all that it has not made itself, but for a
	// slice that its unknown caller passes.
	inherited := at.Detached && root.Op != lost && (!root.Passed || address.hasField())
	switch {
	case at.Emulated && (forAll || inherited):
		w.reportShared(e)
	case at.Detached:
	case forAll, root.Op == parameter, root.Op == variable && root.Captured && root.Name != w.id:
		w.note(e)
	}
}

func (u *unit) reportShared(e event) {
	calls := e.In.Chain
	if len(calls) == 0 {
		return
	}
	pos := u.posIn(calls, len(calls)-1)
	if e.Term.Op == host {
		u.report(pos, SharedState, e.Term.Name, fmt.Sprintf(
			"emulated code uses %s, which belongs to the host\n  used: %s\n"+
				"It costs no cycles, and can block the one goroutine that runs all CPUs. Use package locks, atomics on emulated words, or a thread.",
			e.Term.Name, calls))
		return
	}
	name := e.Term.declaration()
	if u.shared[name] {
		return
	}
	u.shared[name] = true
	u.report(pos, SharedState, name, fmt.Sprintf(
		"emulated code writes %s, which is Go memory that CPUs share\n  written: %s\n"+
			"That is atomic and free, so it hides races and falsifies timings. Keep it in emulated memory (hw.NewVar); "+
			"or mark its declaration with //vet:note if it only observes, or //vet:owned if one context or CPU owns it, and the reason.",
		e.Term, calls))
}
