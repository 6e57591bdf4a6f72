package vet

import (
	"cmp"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"
)

// A Kind names a check.
type Kind string

const (
	Cycle         Kind = "lock-cycle"   // classes of locks are taken in a circle
	Unordered     Kind = "same-class"   // two locks of one class, or one lock twice
	KeptLock      Kind = "lock-leak"    // taking and releasing do not pair up
	Underlocking  Kind = "underlocking" // a tagged field is touched without its lock
	SharedState   Kind = "go-state"     // CPUs share something outside emulated memory
	BadAnnotation Kind = "annotation"   // a tag or a directive is wrong
)

// A Finding is one fault in the source.
type Finding struct {
	Kind    Kind   `json:"kind"`
	File    string `json:"file"`
	Line    int    `json:"line"`
	Message string `json:"message"`
}

// A Nesting says that a lock of one class is taken while one of another is held.
type Nesting struct {
	Held  string   `json:"held"`
	Taken string   `json:"taken"`
	Calls []string `json:"calls"` // of one example, outermost first
}

// A Report is the outcome of [Check].
type Report struct {
	Packages []string  `json:"packages"` // those that can hold emulated code
	Findings []Finding `json:"findings"`
	Order    []Nesting `json:"order"` // of the packages and all that they import
}

// Check analyses the packages that the patterns name, as the go command reads
// them in dir. The names of files below dir are given relative to it.
func Check(dir string, patterns ...string) (Report, error) {
	return check(&packages.Config{Dir: dir}, patterns)
}

func check(config *packages.Config, patterns []string) (Report, error) {
	dir, err := filepath.Abs(config.Dir)
	if err != nil {
		return Report{}, err
	}
	roots, err := load(config, dir, patterns)
	if err != nil {
		return Report{}, err
	}
	graph, err := checker.Analyze([]*analysis.Analyzer{Analyzer}, roots, nil)
	if err != nil {
		return Report{}, err
	}
	r := Report{Packages: []string{}, Findings: []Finding{}, Order: []Nesting{}}
	var facts []analysis.PackageFact
	for _, action := range graph.Roots {
		if action.Err != nil {
			return Report{}, fmt.Errorf("cannot analyse %s: %w", action.Package.PkgPath, action.Err)
		}
		if runsOnMachine(action.Package.Types) {
			r.Packages = append(r.Packages, action.Package.PkgPath)
		}
		r.Findings = append(r.Findings, action.Result.([]Finding)...)
		facts = append(facts, action.AllPackageFacts()...)
	}

	// Packages that do not import each other can still close a cycle between them.
	all := merge(facts)
	for _, c := range newCycles(all.Edges, all.Cycles) {
		at := c[0].Taken[parting(c[0].Held, c[0].Taken)].Place
		r.Findings = append(r.Findings, Finding{c.kind(), at.Filename, at.Line, c.message()})
	}
	for _, e := range between(all.Edges) {
		r.Order = append(r.Order, Nesting{shortName(e.From), shortName(e.To), e.Taken.lines()})
	}
	for i, f := range r.Findings {
		r.Findings[i].File = filepath.ToSlash(strings.TrimPrefix(f.File, dir+string(filepath.Separator)))
	}
	slices.Sort(r.Packages)
	slices.SortFunc(r.Findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, cmp.Compare(a.Message, b.Message))
	})
	slices.SortStableFunc(r.Order, func(a, b Nesting) int { return cmp.Or(cmp.Compare(a.Held, b.Held), cmp.Compare(a.Taken, b.Taken)) })
	return r, nil
}

func load(config *packages.Config, dir string, patterns []string) ([]*packages.Package, error) {
	if _, err := exec.LookPath("go"); err != nil {
		return nil, errors.New("vet reads source with the go command, which is not on the PATH; install Go from https://go.dev/dl")
	}
	const mend = "run it inside a Go module, and name packages as for go build, such as ./..."
	config.Mode = packages.LoadAllSyntax
	roots, err := packages.Load(config, patterns...)
	if err != nil {
		cause := err.Error()
		if _, stderr, ok := strings.Cut(cause, "stderr: "); ok {
			cause = stderr
		}
		return nil, fmt.Errorf("cannot load %s: %s\n%s", strings.Join(patterns, " "), strings.TrimSpace(cause), mend)
	}
	if len(roots) == 0 {
		return nil, fmt.Errorf("%s names no package; %s", strings.Join(patterns, " "), mend)
	}
	for _, root := range roots {
		if len(root.GoFiles) == 0 && len(root.Errors) > 0 {
			return nil, fmt.Errorf("cannot load %s: %s\n%s", root.ID, root.Errors[0].Msg, mend)
		}
	}
	var problems []string
	for pkg := range packages.Postorder(roots) {
		for _, e := range pkg.Errors {
			problems = append(problems, strings.TrimPrefix(strings.TrimPrefix(e.Error(), "-: "), dir+string(filepath.Separator)))
		}
	}
	if len(problems) > 0 {
		const maxShown = 10
		return nil, fmt.Errorf("the code does not compile; mend that first:\n  %s", strings.Join(problems[:min(len(problems), maxShown)], "\n  "))
	}
	return roots, nil
}
