package kernel

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/sched"
)

// A reporter is a test, or one case of a property test.
type reporter interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// A setup is a machine and a kernel to test on.
type setup struct {
	t       reporter
	machine hw.Config // with 3 CPUs, if it has none
	Config
	prepare func(*Kernel) // called before boot, if it is not nil
}

func plain(t *testing.T) setup { return setup{t: t} }

func limited(t *testing.T, limits Limits) setup { return setup{t: t, Config: Config{Limits: limits}} }

// inEveryOrder runs a test in time order, and then with hostile choosers on weak
// memory: at every safe level, and in each organisation that shares its threads out.
func inEveryOrder(t *testing.T, test func(setup)) {
	t.Run("in time order", func(t *testing.T) { test(plain(t)) })
	levels := []locks.Level{locks.BKL, locks.BKLIRQ, locks.PerSubsystem, locks.Fine, locks.PerCPU, locks.PerCPU, locks.Fine}
	for seed, level := range levels {
		config := Config{Locking: locks.Granularity{Level: level}, Policy: sched.Policies()[seed%3], OS: []Organisation{SMP, Master}[seed/6]}
		t.Run(fmt.Sprint(level, ",", config.Policy, ",", config.OS), func(t *testing.T) {
			seed := uint64(seed)
			test(setup{t: t, machine: hw.Config{Model: spec.Weak, Seed: seed, Chooser: hw.Hostile(seed)}, Config: config})
		})
	}
}

// run runs a process, and waits until no thread is left. Nothing may fault, be
// locked out of order or fail its audit. The kernel that it returns can be peeked at.
func (s setup) run(program func(p proc)) *Kernel {
	s.t.Helper()
	s.machine.CPUs = cmp.Or(s.machine.CPUs, 3)
	m := must(hw.New(s.machine))
	defer m.Close()
	k := must(New(m, s.Config))
	k.scheme.Registry().SkipSites = true
	watchLockOrder(s.t, k)
	if s.prepare != nil {
		s.prepare(k)
	}
	k.Boot(nil, func(c *hw.Context, cpu int) {
		if cpu == 0 {
			must(k.Start(c, sched.Options{Name: "test"}, proc{t: s.t}.program(program)))
		}
	})
	for more := true; more; more = k.sched.Threads() > 0 || !k.sched.RCU().Idle() {
		if err := m.RunUntil(m.Now() + sched.TickCycles); err != nil {
			s.t.Fatalf("%v", err)
		}
	}
	if found, err := k.Audit(); err != nil || len(found.Problems)+len(found.Skipped) > 0 {
		s.t.Fatalf("the audit gives %v and %q", err, found)
	}
	return k
}

// must makes an error a panic, which in emulated code is a fault.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errOf[T any](_ T, err error) error { return err }

// A proc is a user thread of a test, with a buffer of its own.
type proc struct {
	*User
	t      reporter
	buffer hw.VirtualAddr
}

const bufferPages = 4

func (p proc) program(body func(proc)) Program {
	return func(u *User) int {
		p := proc{u, p.t, must(u.Map(bufferPages))}
		p.ok(u.Try(func() { body(p) }))
		return 0
	}
}

func (p proc) fork(body func(proc)) PID { return must(p.Fork(p.program(body))) }

// together runs body in n children, and waits for them.
func (p proc) together(n int, body func(p proc, id int)) {
	for id := range n {
		p.fork(func(p proc) { body(p, id) })
	}
	for range n {
		p.wait()
	}
}

// threads runs body in n more threads, and waits until it has returned in all.
func (p proc) threads(n int, body func(p proc, id int)) {
	finished := must(p.Map(1))
	for id := range n {
		p.ok(p.Thread(p.program(func(p proc) {
			body(p, id)
			p.c.WriteBarrier()
			p.FetchAdd(finished, 1)
		})))
	}
	for p.CheckLock(finished, uint64(n), 0) {
		p.k.sched.SleepFor(p.c, 20_000) // unlike a system call, this lets the watchdog see a hang
	}
}

func (p proc) wait() (status int) {
	p.t.Helper()
	_, status, err := p.Wait()
	p.ok(err)
	return status
}

func (p proc) ok(err error) {
	p.t.Helper()
	p.fails(nil, err)
}

func (p proc) fails(want error, errs ...error) {
	p.t.Helper()
	for i, err := range errs {
		if !errors.Is(err, want) {
			p.t.Errorf("call %d gives %v, want %v", i, err, want)
		}
	}
}

func same[T comparable](t reporter, what string, got, want T) {
	if t.Helper(); got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func (p proc) sameWords(got, want []uint64) {
	if p.t.Helper(); !slices.Equal(got, want) {
		p.t.Errorf("got %d words, want %d:\n%.200s\n%.200s", len(got), len(want), fmt.Sprint(got), fmt.Sprint(want))
	}
}

// put fills the buffer, and returns it as a system call takes it.
func (p proc) put(words []uint64) (hw.VirtualAddr, int) {
	for i, word := range words {
		p.Store(p.buffer+hw.VirtualAddr(i), word)
	}
	return p.buffer, len(words)
}

func (p proc) get(n int) []uint64 {
	words := make([]uint64, n)
	for i := range words {
		words[i] = p.Load(p.buffer + hw.VirtualAddr(i))
	}
	return words
}

func (p proc) write(fd FD, words []uint64) {
	p.t.Helper()
	va, n := p.put(words)
	same(p.t, "words written", must(p.Write(fd, va, n)), n)
}

func (p proc) read(fd FD, n int) []uint64 { return p.get(must(p.Read(fd, p.buffer, n))) }

func (p proc) create(path string, words []uint64) {
	fd := must(p.Open(path, Write|Create|Truncate))
	p.write(fd, words)
	p.ok(p.Close(fd))
}

func (p proc) contents(path string) (words []uint64) {
	fd := must(p.Open(path, Read))
	for more := true; more; {
		part := p.read(fd, bufferPages*hw.PageWords)
		words, more = append(words, part...), len(part) > 0
	}
	p.ok(p.Close(fd))
	return words
}

func (p proc) pipe() (read, write FD) {
	read, write, err := p.Pipe()
	p.ok(err)
	return read, write
}

// series returns n words that count up from first.
func series(first, n int) []uint64 {
	words := make([]uint64, n)
	for i := range words {
		words[i] = uint64(first + i)
	}
	return words
}

// unmapped is an address that no test maps.
const unmapped = 500 * hw.PageWords

// volumes are the prefixes of paths in memory and on the two disks.
var volumes = []string{"/", "/disk/", "/log/"}
