package explore

import "context"

// A T is the part of a [testing.T] that [Test] uses.
type T interface {
	Context() context.Context
	Helper()
	Logf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// Test searches a scenario with the default options. It fails the test with the
// story of a fault, or logs what it has covered.
func Test(t T, s Scenario) {
	t.Helper()
	switch result, err := Search(t.Context(), s, Options{Seed: 1}); {
	case err != nil:
		t.Fatalf("%v", err)
	case result.Failure != nil:
		t.Fatalf("%vschedule: %v", result, result.Failure.Schedule)
	default:
		t.Logf("%v", result)
	}
}
