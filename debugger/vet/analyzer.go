// Package vet finds locking faults in source code without running it, as AIX's
// static deadlock analyzer did. The manual is docs/vet.md.
//
// It follows every path through each function, with the locks that are held on
// it, and sums the function up: what it takes, what it touches, what it calls
// back, and what it holds when it returns. A call replays the callee's summary
// with the caller's locks added. Summaries pass between packages as facts.
//
// Start reading at summary.go, then walk.go and call.go. The checks are in
// order.go, cycle.go, balance.go, guard.go and shared.go.
package vet

import (
	"encoding/json"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ssa"
)

// Analyzer makes all the checks, for any driver of go/analysis.
var Analyzer = &analysis.Analyzer{
	Name:       "smplab",
	Doc:        "find deadlocks, kept locks, underlocking and shared Go state in code for smplab's machine",
	Run:        run,
	FactTypes:  []analysis.Fact{new(packageFact)},
	ResultType: reflect.TypeFor[[]Finding](),
}

const (
	hwPath       = "github.com/smplab/smplab/hw"
	locksPath    = "github.com/smplab/smplab/locks"
	lockstatPath = "github.com/smplab/smplab/lockstat"
)

// A packageFact is what the importers of a package need to know of it.
type packageFact struct {
	Summaries  map[string]*summary // by funcID
	Edges      []edge
	Cycles     []string // that have been reported, by cycle.key
	Directives directives
}

func (*packageFact) AFact()         {}
func (*packageFact) String() string { return "locking" }

// GobEncode uses JSON, since gob takes no nil in a slice and writes maps in any order.
func (f *packageFact) GobEncode() ([]byte, error) { return json.Marshal(f) }
func (f *packageFact) GobDecode(b []byte) error   { return json.Unmarshal(b, f) }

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

func run(pass *analysis.Pass) (any, error) {
	if !runsOnMachine(pass.Pkg) {
		return []Finding(nil), nil
	}
	u := &unit{
		pass: pass, own: &packageFact{Summaries: map[string]*summary{}}, all: merge(pass.AllPackageFacts()),
		reported: map[string]bool{}, functions: map[string]*ssa.Function{}, walking: map[string]bool{},
		called: map[string]bool{}, escaped: map[string]bool{}, edges: map[edgeKey]bool{}, covered: map[[2]string]bool{},
		shared: map[string]bool{},
	}
	u.own.Directives = u.readDirectives()
	maps.Copy(u.all.Directives, u.own.Directives)
	u.checkTags()

	functions := u.build()
	for _, fn := range functions {
		u.summaryOf(funcID(fn))
	}
	u.linkBindings()
	for _, fn := range functions {
		if id := funcID(fn); u.escaped[id] || !u.called[id] {
			u.checkEntry(fn, u.own.Summaries[id])
		}
	}
	u.reportUnguarded()
	u.reportCycles()
	pass.ExportPackageFact(u.own)
	return u.findings, nil
}

// runsOnMachine reports whether a package can hold emulated code. The machine and
// the locks themselves are taken on trust.
func runsOnMachine(pkg *types.Package) bool {
	if path := pkg.Path(); path == hwPath || path == locksPath || path == lockstatPath {
		return false
	}
	seen := map[*types.Package]bool{}
	var reaches func(*types.Package) bool
	reaches = func(p *types.Package) bool {
		if seen[p] {
			return false
		}
		seen[p] = true
		return p.Path() == hwPath || slices.ContainsFunc(p.Imports(), reaches)
	}
	return reaches(pkg)
}

func merge(facts []analysis.PackageFact) *packageFact {
	byPath := map[string]*packageFact{}
	for _, f := range facts {
		byPath[f.Package.Path()] = f.Fact.(*packageFact)
	}
	all := &packageFact{Summaries: map[string]*summary{}, Directives: directives{}}
	for _, path := range slices.Sorted(maps.Keys(byPath)) {
		f := byPath[path]
		maps.Copy(all.Summaries, f.Summaries)
		maps.Copy(all.Directives, f.Directives)
		all.Edges, all.Cycles = append(all.Edges, f.Edges...), append(all.Cycles, f.Cycles...)
	}
	return all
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
