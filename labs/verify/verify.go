// Package verify holds a student's source to the rules, and is what "go test" runs
// in a lab folder. It stands apart from package lab so that a build for --lab need
// not compile Go's type checker.
package verify

import (
	"context"
	"io/fs"
	"os"

	"github.com/smplab/smplab/labs/internal/rules"
	"github.com/smplab/smplab/labs/lab"
)

// Rules reads the Go files at the top of a student's folder, and returns
// where they break the rules, as "file:line: reason". Library is the source of
// this module.
//
// The rules keep all that CPUs share in emulated memory, where it has a cost and
// can race, and keep the host out of a run. They are no sandbox.
func Rules(l lab.Lab, folder, library fs.FS) ([]string, error) {
	return rules.Check(folder, library, rules.Allowed{
		Packages: append([]string{"hw", "labs/" + l.Name}, l.Imports...), Forbidden: l.Forbidden,
	})
}

// A T is the part of a testing.T that [Test] uses.
type T[Self any] interface {
	Context() context.Context
	Helper()
	Run(name string, test func(Self)) bool
	Logf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// Test is the body of the test in a lab folder. It makes each test of the kit a
// subtest, which fails unless it earns all its points.
func Test[Self T[Self]](t Self, l lab.Lab, k lab.Kit) {
	t.Helper()
	t.Run("rules", func(t Self) {
		violations, err := Rules(l, os.DirFS("."), os.DirFS("smplab"))
		if err != nil {
			t.Fatalf("%v", err)
		}
		for _, v := range violations {
			t.Logf("%s", v)
		}
		if len(violations) > 0 {
			t.Fatalf("Code that breaks a rule scores 0.")
		}
	})
	for _, test := range k.Tests {
		test.Needs = nil // so that -run can pick any one
		t.Run(test.Name, func(t Self) {
			r, err := k.Grade(t.Context(), test, nil, lab.Options{Seed: 1, Dir: "."})
			if err != nil || r.Score < r.MaxScore {
				t.Fatalf("%d of %d points\n%s", r.Score, r.MaxScore, r.Output)
			}
			t.Logf("%s", r.Output)
		})
	}
}
