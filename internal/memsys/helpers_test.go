package memsys

import (
	"fmt"
	"strings"
	"testing"

	"github.com/smplab/smplab/hw/spec"
)

// Words in four different lines of the default machine, in its first page.
const x, y, z, w Addr = 0, 64, 128, 192

// build returns the default machine, as edits change it, with two pages of memory.
func build(t *testing.T, model spec.Model, cpus int, edits ...func(*spec.Machine)) *System {
	t.Helper()
	m := spec.Default()
	for _, edit := range edits {
		edit(&m)
	}
	if err := m.Validate(); err != nil {
		t.Fatal(err)
	}
	s := New(m, model, cpus)
	s.Grow(2 * PageBytes)
	return s
}

// twoLines leaves each core room for only two lines.
func twoLines(m *spec.Machine) { m.L1.Bytes, m.L1.Ways, m.L2.Bytes = 128, 2, 0 }

func twoThreads(m *spec.Machine)    { m.Topology.ThreadsPerCore = 2 }
func incoherentDMA(m *spec.Machine) { m.Devices.CoherentDMA = false }

func fabric(kind spec.Fabric) func(*spec.Machine) {
	return func(m *spec.Machine) { m.Interconnect.Kind = kind }
}

func load(s *System, cpu int, a Addr) uint64 {
	v, _ := s.Load(cpu, a, 0)
	return v
}

// loadTime returns how long a load takes that starts at now.
func loadTime(s *System, cpu int, a Addr, now int64) int {
	_, done := s.Load(cpu, a, now)
	return int(done - now)
}

// traceOf returns the events about x's line while do runs, as in "1 Read, 0 M>S".
func traceOf(s *System, do func()) string {
	var events []string
	s.Trace = func(e Event) {
		who := fmt.Sprint(e.Core)
		if e.Core == Memory {
			who = "memory"
		}
		switch {
		case e.Line != s.LineOf(x):
		case e.Kind == Sent:
			events = append(events, fmt.Sprint(who, " ", e.Message))
		case e.Kind == Changed:
			events = append(events, fmt.Sprintf("%s %.1s>%.1s", who, e.From, e.To))
		default:
			events = append(events, who+" queued")
		}
	}
	do()
	s.Trace = nil
	return strings.Join(events, ", ")
}

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
