package hw_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
)

// The latencies of the default machine.
var (
	hitCost       = hw.Cycles(spec.Default().L1.Latency)
	transferCost  = hw.Cycles(spec.Default().Interconnect.Transfer)
	memoryCost    = hw.Cycles(spec.Default().Interconnect.Memory)
	ipiCost       = hw.Cycles(spec.Default().CPU.IPI)
	interruptCost = hw.Cycles(spec.Default().CPU.Interrupt)
)

// newMachine returns a machine that is closed when the test ends.
func newMachine(t testing.TB, config hw.Config) *hw.Machine {
	t.Helper()
	m, err := hw.New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return m
}

// defaultWith returns the default hardware after a change.
func defaultWith(change func(*spec.Machine)) spec.Machine {
	hardware := spec.Default()
	change(&hardware)
	return hardware
}

// boot gives CPU i the i'th program. The last program also serves all further CPUs.
func boot(m *hw.Machine, programs ...func(*hw.Context)) {
	m.Boot(func(c *hw.Context) { programs[min(c.CPU(), len(programs)-1)](c) })
}

// run boots the programs and runs them to their end.
func run(t testing.TB, m *hw.Machine, programs ...func(*hw.Context)) {
	t.Helper()
	boot(m, programs...)
	runUntil(t, m, hw.Never)
}

func runUntil(t testing.TB, m *hw.Machine, stop hw.Cycles) {
	t.Helper()
	if err := m.RunUntil(stop); err != nil {
		t.Fatal(err)
	}
}

// wantFault checks that err is a fault of a kind, and says each of the phrases.
func wantFault(t *testing.T, err error, kind hw.FaultKind, phrases ...string) {
	t.Helper()
	fault, ok := errors.AsType[*hw.Fault](err)
	if !ok || fault.Kind != kind {
		t.Fatalf("got %v, want a fault of kind %s", err, kind)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("the report lacks %q:\n%v", phrase, err)
		}
	}
}

// equal and within do not end the test, so emulated code may call them.
func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func within(t *testing.T, what string, got, low, high hw.Cycles) {
	t.Helper()
	if got < low || got > high {
		t.Errorf("%s: got %d, want %d to %d", what, got, low, high)
	}
}

// timed returns the cycles that f takes.
func timed(c *hw.Context, f func()) hw.Cycles {
	start := c.Now()
	f()
	return c.Now() - start
}

func eachModel(t *testing.T, test func(t *testing.T, model spec.Model)) {
	for _, model := range spec.Models() {
		t.Run(string(model), func(t *testing.T) { test(t, model) })
	}
}

// eachOrder runs a test under every model, in time order and with a hostile chooser.
func eachOrder(t *testing.T, cpus int, test func(t *testing.T, config hw.Config)) {
	eachModel(t, func(t *testing.T, model spec.Model) {
		t.Run("timed", func(t *testing.T) { test(t, hw.Config{CPUs: cpus, Model: model}) })
		t.Run("hostile", func(t *testing.T) { test(t, hw.Config{CPUs: cpus, Model: model, Chooser: hw.Hostile(1)}) })
	})
}

// variants returns hardware that between them has every option.
func variants() []spec.Machine {
	named := func(name string, change func(*spec.Machine)) spec.Machine {
		hardware := defaultWith(change)
		hardware.Name = name
		hardware.L1.Bytes, hardware.L2.Bytes = 1<<10, min(hardware.L2.Bytes, 2<<10) // so that lines are evicted
		return hardware
	}
	return []spec.Machine{
		named("directory", func(*spec.Machine) {}),
		named("threads", func(h *spec.Machine) { h.Topology.ThreadsPerCore = 2 }),
		named("locked bus", func(h *spec.Machine) {
			h.Interconnect.Kind, h.Interconnect.AtomicsLockBus, h.L2.Bytes = spec.Bus, true, 0
		}),
		named("write-through", func(h *spec.Machine) {
			h.Interconnect.Kind, h.Coherence.Protocol = spec.Crossbar, spec.WriteThrough
		}),
		named("sockets", func(h *spec.Machine) {
			h.Topology = spec.Topology{ThreadsPerCore: 1, CoresPerChip: 2, ChipsPerSocket: 1, SharedL2: true, Remote: 150}
			h.Interconnect.FetchOpAtHome = true
		}),
	}
}

// A spinLock is a test-and-set lock that is right under every model.
type spinLock struct{ held hw.Flag }

func (l *spinLock) acquire(c *hw.Context) {
	l.held.TestAndSetLoop(c)
	c.ReadBarrier() // pairs with the barrier in release
}

func (l *spinLock) release(c *hw.Context) {
	c.WriteBarrier() // pairs with the barrier in acquire
	l.held.Store(c, false)
}
