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
