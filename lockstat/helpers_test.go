package lockstat_test

import (
	"fmt"
	"path"
	"reflect"
	"runtime"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/lockstat"
)

var (
	pool  = lockstat.Class{Subsystem: "VM", Name: "PAGE_POOL", Kind: lockstat.Spin, Guards: "the free pages", Order: 3}
	inode = lockstat.Class{Subsystem: "FS", Name: "INODE", Kind: lockstat.Sleep, Guards: "a file", Order: 9}
)

// A stage is a machine on which scripts tell the registry of made-up locks, at
// exact cycles.
type stage struct {
	*lockstat.Registry
	t *testing.T
	m *hw.Machine
}

func newStage(t *testing.T, cpus int) stage {
	m, err := hw.New(hw.Config{CPUs: cpus})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return stage{lockstat.New(m), t, m}
}

type script = func(*hw.Context)

// boot gives CPU i the i'th script, and names its context A, B and so on.
func (s stage) boot(scripts ...script) {
	s.m.Boot(func(c *hw.Context) {
		c.Rename(string(rune('A' + c.CPU())))
		scripts[c.CPU()](c)
	})
}

func (s stage) runUntil(stop hw.Cycles) {
	s.t.Helper()
	if err := s.m.RunUntil(stop); err != nil {
		s.t.Fatal(err)
	}
}

func (s stage) run(scripts ...script) {
	s.t.Helper()
	s.boot(scripts...)
	s.runUntil(hw.Never)
}

func until(c *hw.Context, at hw.Cycles) { c.Compute(at - c.Now()) }

// use requests, acquires and releases a lock at the given cycles.
func use(l *lockstat.Lock, mode lockstat.Mode, request, acquire, release hw.Cycles) script {
	return func(c *hw.Context) {
		until(c, request)
		l.Request(c, mode)
		until(c, acquire)
		l.Acquire(c)
		until(c, release)
		l.Release(c, mode)
	}
}

// nextLine returns the line after its call, as reports give it.
func nextLine() string {
	_, file, line, _ := runtime.Caller(1)
	return fmt.Sprintf("lockstat/%s:%d", path.Base(file), line+1)
}

// equal does not end the test, so emulated code may call it.
func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}
