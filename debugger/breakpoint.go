package debugger

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/show"
)

// An eventKind is what a breakpoint waits for.
type eventKind string

const (
	onSyscall eventKind = "syscall"
	onAcquire eventKind = "acquire"
	onContend eventKind = "contend"
	onRelease eventKind = "release"
	onIPI     eventKind = "ipi"
	onSwitch  eventKind = "switch"
	onFault   eventKind = "fault"

	onCode   eventKind = "code"
	onWrite  eventKind = "watch"
	onRead   eventKind = "rwatch"
	onAccess eventKind = "awatch"
)

// breakEvents are the kinds that break takes by name.
var breakEvents = []eventKind{onSyscall, onAcquire, onContend, onRelease, onIPI, onSwitch, onFault}

const anyone = -1

type breakpoint struct {
	id   int // 0 for one that only a command uses
	text string
	kind eventKind

	name   string // of the system call, the lock or the class; "" for any
	code   location
	memory span

	cpu, slot int // or anyone
	thread    string

	calls *calls // of code, as far as a trap has followed them
}

func (s *Session) addBreakpoint(_ context.Context, args []string) (err error) {
	b := &breakpoint{}
	what, err := s.readConditions(b, args)
	if err != nil {
		return err
	}
	kind, most := eventKind(strings.ToLower(what[0])), 1
	switch b.kind = kind; {
	case kind == onSyscall && s.rig.kernel == nil:
		return errNoKernel
	case !slices.Contains(breakEvents, kind):
		b.kind = onCode
		b.code, err = s.sources.locate(what[0], texts(breakEvents)...)
		what[0] = b.code.String()
	case len(what) == 1:
	case kind == onSyscall:
		b.name, err = pick("system call", what[1], syscalls(s.sources))
		what[1], most = b.name, 2
	case kind == onAcquire, kind == onContend, kind == onRelease:
		b.name, err = s.rig.lockOrClass(what[1])
		what[1], most = b.name, 2
	}
	if err != nil {
		return err
	}
	if len(what) > most {
		return fmt.Errorf(`%q is one word too many; a condition is "if cpu N" or "if thread N"`, what[most])
	}
	s.add(b, "break "+strings.Join(what, " "))
	return nil
}

func watchCommand(kind eventKind) func(*Session, context.Context, []string) error {
	return func(s *Session, _ context.Context, args []string) error {
		b := &breakpoint{kind: kind}
		what, err := s.readConditions(b, args)
		if err != nil {
			return err
		}
		if len(what) > 1 {
			return fmt.Errorf(`%q is one word too many; a condition is "if cpu N" or "if thread N"`, what[1])
		}
		if b.memory, err = s.rig.resolve(what[0]); err != nil {
			return err
		}
		s.add(b, string(kind)+" "+b.memory.name)
		return nil
	}
}

// readConditions puts those at the end of args in b, and returns the words before them.
func (s *Session) readConditions(b *breakpoint, args []string) (what []string, err error) {
	b.cpu, b.slot = anyone, anyone
	is := func(word string, names ...string) bool { return slices.Contains(names, strings.ToLower(word)) }
	start := slices.IndexFunc(args[1:], func(word string) bool { return is(word, "if") }) + 1
	if start == 0 {
		return args, nil
	}
	rest := slices.DeleteFunc(slices.Clone(args[start+1:]), func(word string) bool { return is(word, "and", "&&", "=", "==") })
	for first := true; (first || len(rest) > 0) && err == nil; first, rest = false, rest[2:] {
		switch {
		case len(rest) < 2 || !is(rest[0], "cpu", "thread"):
			return nil, errors.New(`a condition is "if cpu N", "if thread N", "if thread NAME", or two of them joined by "and"`)
		case is(rest[0], "cpu"):
			b.cpu, err = s.rig.cpuNumber(rest[1])
		case s.rig.scheduler == nil:
			err = errNoThreads
		case startsWithDigit(rest[1]):
			b.slot, err = number("thread", rest[1], 0, s.rig.scheduler.Slots()-1)
		default:
			b.thread = rest[1] // it need not exist yet
		}
	}
	if err == nil {
		b.text = " " + strings.Join(args[start:], " ")
	}
	return args[:start], err
}

func (s *Session) add(b *breakpoint, what string) {
	s.lastID++
	b.id, b.text = s.lastID, what+b.text
	s.breakpoints = append(s.breakpoints, b)
	s.printf("Breakpoint %d: %s\n", b.id, b.text)
}

func (s *Session) listBreakpoints(context.Context, []string) error {
	if len(s.breakpoints) == 0 {
		s.printf("There are no breakpoints; break and watch set one.\n")
	}
	for _, b := range s.breakpoints {
		s.printf("%3d  %s\n", b.id, b.text)
	}
	return nil
}

func (s *Session) deleteBreakpoint(_ context.Context, args []string) error {
	before := len(s.breakpoints)
	s.breakpoints = slices.DeleteFunc(s.breakpoints, func(b *breakpoint) bool { return len(args) == 0 || args[0] == fmt.Sprint(b.id) })
	if len(args) > 0 && len(s.breakpoints) == before {
		return fmt.Errorf("there is no breakpoint %q; breakpoints lists them", args[0])
	}
	s.printf("Deleted %s.\n", show.Counted(before-len(s.breakpoints), "breakpoint"))
	return nil
}

// concerns reports whether an event meets the breakpoint's conditions.
func (b *breakpoint) concerns(r *rig, e hw.Event) bool {
	return (b.cpu == anyone || b.cpu == e.CPU) &&
		(b.slot == anyone || r.scheduler.ContextOf(b.slot) == e.Context) &&
		(b.thread == "" || strings.EqualFold(b.thread, e.Context.Name()))
}
