package sweep_test

import (
	"testing"

	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/locks"
)

// safeLevels are those that are right on any number of CPUs.
var safeLevels = locks.Levels()[1:]

func at(level locks.Level) locks.Granularity { return locks.Granularity{Level: level} }

func named(t testing.TB, name string) workload.Workload {
	t.Helper()
	w, err := workload.Named(name)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func spinKind(t testing.TB, name string) locks.SpinKind {
	t.Helper()
	for _, kind := range locks.SpinKinds() {
		if kind.Name == name {
			return kind
		}
	}
	t.Fatalf("there is no spin lock %q", name)
	return locks.SpinKind{}
}

// run makes a run that may end in a fault.
func run(t testing.TB, s sweep.Settings) sweep.Record {
	t.Helper()
	record, err := sweep.Run(t.Context(), s)
	if err != nil {
		t.Fatalf("%s: %v", s.Command(), err)
	}
	return record
}

// pass makes a run that must not.
func pass(t testing.TB, s sweep.Settings) sweep.Record {
	t.Helper()
	return passAll(t, []sweep.Settings{s})[0]
}

func passAll(t testing.TB, settings []sweep.Settings) []sweep.Record {
	t.Helper()
	records, err := sweep.All(t.Context(), settings, func(r sweep.Record) {
		for _, fault := range r.Faults {
			t.Error(fault.Message)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return records
}
