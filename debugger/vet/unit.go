package vet

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ssa"
)

// A unit is the analysis of one package.
type unit struct {
	pass     *analysis.Pass
	own      *packageFact
	all      *packageFact // its own and those of all that it imports
	findings []Finding
	reported map[string]bool

	functions map[string]*ssa.Function // by funcID
	walking   map[string]bool
	called    map[string]bool // from code that is in sight, so that their needs are checked there
	escaped   map[string]bool // also from code that is not
	edges     map[edgeKey]bool
	shared    map[string]bool // Go variables and fields that have been reported
	bindings  [][2]string     // a slot, and a function that calls through it can reach
	unguarded []event
	covered   map[[2]string]bool // a function, and a class that some caller holds for it
}

// build returns the package's functions and closures in SSA form. The analyzer
// buildssa would do that for the whole standard library too.
func (u *unit) build() (functions []*ssa.Function) {
	program := ssa.NewProgram(u.pass.Fset, ssa.GlobalDebug)
	for _, imported := range u.pass.Pkg.Imports() {
		program.CreatePackage(imported, nil, nil, true)
	}
	pkg := program.CreatePackage(u.pass.Pkg, u.pass.Files, u.pass.TypesInfo, false)
	pkg.Build()

	var add func(*ssa.Function)
	add = func(fn *ssa.Function) {
		if fn == nil || fn.Blocks == nil {
			return
		}
		functions, u.functions[funcID(fn)] = append(functions, fn), fn
		for _, closure := range fn.AnonFuncs {
			add(closure)
		}
	}
	add(pkg.Func("init"))
	var declared []*types.Func
	for _, object := range u.pass.TypesInfo.Defs {
		if f, ok := object.(*types.Func); ok && f.Name() != "_" {
			declared = append(declared, f)
		}
	}
	slices.SortFunc(declared, func(a, b *types.Func) int { return u.comparePlaces(a.Pos(), b.Pos()) })
	for _, f := range declared {
		add(program.FuncValue(f))
	}
	return functions
}

// summaryOf returns nil for a function that is out of sight, or still being walked.
func (u *unit) summaryOf(id string) *summary {
	if fn := u.functions[id]; fn != nil && u.all.Summaries[id] == nil && !u.walking[id] {
		u.walking[id] = true
		s := summarise(u, fn)
		u.own.Summaries[id], u.all.Summaries[id], u.walking[id] = s, s, false
	}
	return u.all.Summaries[id]
}

// checkEntry reports what a function leaves to its callers, when there is no
// caller in sight to see to it.
func (u *unit) checkEntry(fn *ssa.Function, s *summary) {
	u.checkEntryBalance(fn, s)
	s.Events = slices.DeleteFunc(slices.Clone(s.Events), func(e event) bool {
		switch {
		case e.Kind == touches && e.Term.guard() != nil && !wantsCallersLock(fn.Name()):
			u.unguarded = append(u.unguarded, e)
		case e.Kind == writes && e.In.Emulated && e.Term.hasField():
			u.reportShared(e)
		default:
			return false
		}
		return true
	})
}

// report adds a finding, unless the check has one on the same thing in that place.
func (u *unit) report(pos token.Pos, kind Kind, about, message string) {
	at := u.pass.Fset.Position(pos)
	key := lineOf(at) + string(kind) + about
	if u.reported[key] {
		return
	}
	u.reported[key] = true
	u.findings = append(u.findings, Finding{Kind: kind, File: at.Filename, Line: at.Line, Message: message})
	u.pass.Report(analysis.Diagnostic{Pos: pos, Category: string(kind), Message: message})
}
