package locks_test

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/lockstat"
	"github.com/smplab/smplab/sched"
)

// A setup is a machine and its locking. Only cpus must be set.
type setup struct {
	cpus    int
	model   spec.Model
	hostile uint64 // the chooser's seed, or 0 for time order
	level   locks.Level
	except  map[string]locks.Level
	kind    locks.SpinKind
}

func (s setup) String() string {
	if s.hostile == 0 {
		return fmt.Sprintf("%s,timed", s.model)
	}
	return fmt.Sprintf("%s,hostile=%d", s.model, s.hostile)
}

// orders returns every memory model, in time order and under hostile choosers.
// The weak one has the most ways to go wrong, so it gets the most seeds.
func orders(cpus int) (all []setup) {
	seeds := map[spec.Model]uint64{spec.SC: 2, spec.TSO: 2, spec.Weak: 5}
	for _, model := range spec.Models() {
		for seed := range seeds[model] + 1 {
			all = append(all, setup{cpus: cpus, model: model, hostile: seed})
		}
	}
	return all
}

func eachOrder(t *testing.T, cpus int, test func(t *testing.T, s setup)) {
	for _, s := range orders(cpus) {
		t.Run(s.String(), func(t *testing.T) { test(t, s) })
	}
}

func eachLevel(t *testing.T, test func(t *testing.T, level locks.Level)) {
	for _, level := range locks.Levels() {
		t.Run(string(level), func(t *testing.T) { test(t, level) })
	}
}

// newMachine returns a machine with no scheduler, closed when the test ends.
func newMachine(t *testing.T, s setup) *hw.Machine {
	t.Helper()
	config := hw.Config{CPUs: s.cpus, Model: s.model, Seed: s.hostile, Patience: 5_000_000}
	if s.hostile != 0 {
		config.Chooser = hw.Hostile(s.hostile)
	}
	m, err := hw.New(config)
	must(t, err)
	t.Cleanup(m.Close)
	return m
}

// onEachCPU runs body in every boot context, and then drains its stores.
func onEachCPU(m *hw.Machine, body func(*hw.Context)) error {
	m.Boot(func(c *hw.Context) {
		body(c)
		c.Barrier()
	})
	return m.Run()
}

// A rig is a machine with a scheduler, and one subsystem, TEST, to make locks in.
type rig struct {
	*sched.Scheduler
	m      *hw.Machine
	scheme *locks.Scheme
	sub    *locks.Subsystem
}

func newRig(t *testing.T, s setup) *rig {
	t.Helper()
	m := newMachine(t, s)
	scheme := locks.NewScheme(m, locks.Granularity{Level: s.level, Except: s.except}, s.kind)
	scheduler := sched.New(scheme, sched.Config{Threads: 12})
	return &rig{scheduler, m, scheme, scheme.NewSubsystem("TEST")}
}

var class = locks.Class{Name: "LOCK", Guards: "the test's data"}

type thread struct {
	sched.Options
	body func(*hw.Context)
}

// on returns a thread that is bound to a CPU.
func on(cpu int, body func(*hw.Context)) thread {
	return thread{sched.Options{Bound: true, CPU: cpu}, body}
}

func (th thread) at(p sched.Priority) thread {
	th.Priority = p
	return th
}

// crowd returns n threads that can run anywhere.
func crowd(n int, body func(c *hw.Context, i int)) []thread {
	threads := make([]thread, n)
	for i := range threads {
		threads[i].body = func(c *hw.Context) { body(c, i) }
	}
	return threads
}

// run runs the threads to their end. None starts before all exist.
func (r *rig) run(threads ...thread) error {
	left, spawned := len(threads), false
	r.m.Boot(func(c *hw.Context) {
		if c.CPU() == 0 {
			for i, th := range threads {
				th.Name = cmp.Or(th.Name, fmt.Sprint("t", i))
				if err := r.Spawn(c, th.Options, func(c *hw.Context) {
					th.body(c)
					c.Barrier() // so that the test can peek at what it stored
					left--
				}); err != nil {
					panic(err)
				}
			}
			spawned = true
		}
		spinUntil(c, func() bool { return spawned })
		r.Run(c)
	})
	for left > 0 {
		if err := r.m.RunUntil(r.m.Now() + 10_000); err != nil {
			return err
		}
	}
	return nil
}

// counts returns how a lock has been used since boot.
func (r *rig) counts(l *lockstat.Lock) lockstat.Counts {
	for _, u := range r.scheme.Registry().Since(nil) {
		if u.Name == l.String() {
			return u.Counts
		}
	}
	return lockstat.Counts{}
}

// A test scripts an interleaving with Go variables, which order nothing in
// emulated memory. spinUntil waits for one on its CPU, and sleepUntil off it.
func spinUntil(c *hw.Context, done func() bool) {
	for !done() {
		c.Compute(200)
	}
}

func (r *rig) sleepUntil(c *hw.Context, done func() bool) {
	for !done() {
		r.SleepFor(c, 20_000)
	}
}

// asleep returns the condition that n requests for a lock have gone to sleep.
func (r *rig) asleep(l *lockstat.Lock, n int64) func() bool {
	return func() bool { return r.counts(l).Slept >= n }
}

// settle is long enough for any step of a script to finish, however hostile the chooser.
const settle hw.Cycles = 60_000

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// equal does not end the test, so emulated code may call it.
func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

// wantFault checks that err is a fault of a kind, and says each of the phrases.
func wantFault(t *testing.T, err error, kind hw.FaultKind, phrases ...string) {
	t.Helper()
	if fault, ok := errors.AsType[*hw.Fault](err); !ok || fault.Kind != kind {
		t.Fatalf("got %v, want a fault of kind %s", err, kind)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("the report lacks %q:\n%v", phrase, err)
		}
	}
}
