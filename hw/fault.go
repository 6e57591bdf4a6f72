package hw

import (
	"fmt"
	"path"
	"runtime"
	"strings"
)

// A Fault is a failure of the emulated software. It stops all CPUs.
type Fault struct {
	Kind    FaultKind
	At      Cycles
	Message string // who did what, and where; it may have several lines
}

func (f *Fault) Error() string { return fmt.Sprintf("%s at cycle %d: %s", f.Kind, f.At, f.Message) }

// Add appends a titled list to the message, if it has any lines, and cuts it to a
// length that somebody would read.
func (f *Fault) Add(title string, lines []string) {
	const most = 10
	if len(lines) > most {
		lines = append(lines[:most-1:most-1], fmt.Sprintf("and %d more", len(lines)-most+1))
	}
	if len(lines) > 0 {
		f.Message += "\n" + title + strings.ReplaceAll("\n"+strings.Join(lines, "\n"), "\n", "\n  ")
	}
}

// A FaultKind is one word for what went wrong. The layers above add their own.
type FaultKind string

const (
	Panic      FaultKind = "panic"      // a Go panic in emulated code
	Hang       FaultKind = "hang"       // no work finishes any more
	Livelock   FaultKind = "livelock"   // the same, though CPUs are busy
	Misuse     FaultKind = "misuse"     // an interface was called against its rules
	Corruption FaultKind = "corruption" // shared data is in a state that correct locking rules out
)

// Fault stops the machine with a report that starts with the CPU, the context
// and the source line. It does not return.
func (c *Context) Fault(kind FaultKind, format string, args ...any) {
	c.fail(kind, fmt.Sprintf(format, args...))
	c.leave()
	panic("a faulted machine ran on")
}

func (c *Context) recordPanic(cause any) {
	if m := c.m; m.advancing {
		m.fault = &Fault{Panic, m.now, fmt.Sprintf("a chooser, an observer or a device (%s): %v", CallSite(), cause)}
		return
	}
	c.fail(Panic, fmt.Sprint(cause))
}

// OnFault sets what the first context to fault runs before the machine stops,
// as a kernel's panic routine would. It may make emulated operations, but must
// end whatever the other CPUs do.
func (m *Machine) OnFault(last func(c *Context, f *Fault)) { m.onFault = last }

func (c *Context) fail(kind FaultKind, what string) {
	m, p := c.m, c.m.running
	if m.fault != nil || p == nil {
		return
	}
	switch {
	case m.failing == nil:
		m.failing, m.failed = &Fault{kind, p.clock, fmt.Sprintf("cpu %d, in %s (%s): %s", p.id, c.name, CallSite(), what)}, c
		m.failedAfter = p.accesses
		if m.onFault != nil && c.cpu == p && !p.speculating {
			m.onFault(c, m.failing)
		}
	case m.failed != c:
		// One fault tends to cause more. This CPU stays where it is, and the first is reported.
		p.frozen, p.inst.code = true, opNone
		p.sleep(Never, false)
		return
	}
	m.fault = m.failing
}

// A Site is a place in the source, kept as return addresses until it is printed.
type Site [16]uintptr

// CallSite returns where its caller was called from. It walks the Go stack,
// which is far too slow for every access.
func CallSite() Site {
	var s Site
	runtime.Callers(2, s[:])
	return s
}

// String gives the innermost line that uses the hardware, a lock or the scheduler,
// and is not part of one, as "vm/fault.go:41".
func (s Site) String() string {
	if s[0] == 0 {
		return "line not recorded"
	}
	for frames := runtime.CallersFrames(s[:]); ; {
		f, more := frames.Next()
		if !more || !isMechanism(f) {
			return fmt.Sprintf("%s/%s:%d", path.Base(path.Dir(f.File)), path.Base(f.File), f.Line)
		}
	}
}

var ownFolder = func() string {
	_, file, _, _ := runtime.Caller(0)
	return path.Dir(file)
}()

func isMechanism(f runtime.Frame) bool {
	if strings.HasSuffix(f.File, "_test.go") {
		return false
	}
	if path.Dir(f.File) == ownFolder {
		return true // an inlined closure has the name of its caller's package
	}
	for _, pkg := range []string{"/smplab/hw.", "/smplab/locks.", "/smplab/lockstat.", "/smplab/sched.", "/smplab/debugger/check.", "/smplab/debugger/explore."} {
		if strings.Contains(f.Function, pkg) {
			return true
		}
	}
	return strings.HasPrefix(f.Function, "runtime.")
}
