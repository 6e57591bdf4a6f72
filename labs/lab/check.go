package lab

import (
	"context"
	"io/fs"
	"os"

	"github.com/smplab/smplab/labs/internal/rules"
)

// Violations reads the Go files at the top of a student's folder, and returns
// where they break the rules, as "file:line: reason". Library is the source of
// this module.
//
// The rules keep all that CPUs share in emulated memory, where it has a cost and
// can race, and keep the host out of a run. They are no sandbox.
func (l Lab) Violations(folder, library fs.FS) ([]string, error) {
	return rules.Check(folder, library, rules.Allowed{
		Packages: append([]string{"hw", "labs/" + l.Name}, l.Imports...), Forbidden: l.Forbidden,
	})
}

// A T is the part of a testing.T that [Check] uses.
type T[Self any] interface {
	Context() context.Context
	Helper()
	Run(name string, test func(Self)) bool
	Logf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// Check is the body of the test in a lab folder. It makes each test of the kit a
// subtest, which fails unless it earns all its points.
func Check[Self T[Self]](t Self, l Lab, k Kit) {
	t.Helper()
	t.Run("rules", func(t Self) {
		violations, err := l.Violations(os.DirFS("."), os.DirFS("smplab"))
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
			r, err := k.Grade(t.Context(), test, nil, Options{Seed: 1, Dir: "."})
			if err != nil || r.Score < r.MaxScore {
				t.Fatalf("%d of %d points\n%s", r.Score, r.MaxScore, r.Output)
			}
			t.Logf("%s", r.Output)
		})
	}
}
