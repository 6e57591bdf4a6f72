package debugger

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/show"
	"github.com/smplab/smplab/sched"
)

// This file is the commands that look at CPUs and threads, and at the kernel as a whole.

// doing says what a CPU is at, in words that can follow "it is".
func (r *rig) doing(cpu int) string {
	state := r.m.CPUState(cpu)
	if state.Context == nil {
		return "off"
	}
	doing := [...]string{hw.Kernel: "in the kernel", hw.User: "in user mode", hw.Spin: "spinning", hw.Idle: "idle"}[state.Mode]
	switch wanted := r.wantedBy(state.Context); {
	case wanted != "":
		doing = "waiting for " + wanted
	case state.SpinsOn != 0:
		doing = "spinning on " + r.m.NameOf(state.SpinsOn)
	case state.Context.Handling() > hw.Reschedule:
		doing = fmt.Sprintf("in the %s handler", state.Context.Handling())
	case state.Mode == hw.Kernel && r.kernel == nil:
		doing = "running"
	}
	if r.scheduler != nil && !r.scheduler.Online(cpu) {
		doing = "off line, " + doing
	}
	if r.m.Frozen(cpu) {
		doing = "frozen, " + doing
	}
	return doing
}

// wantedBy names the lock that a context is blocked on, or returns "".
func (r *rig) wantedBy(c *hw.Context) string {
	if r.scheme == nil || !r.registry().Blocked(c) {
		return ""
	}
	for _, claim := range slices.Backward(r.registry().Claims()) {
		if claim.Context == c && claim.Waiting {
			return claim.Lock.String()
		}
	}
	return ""
}

// whereIs returns the line that a context is at, outside the locks and a thread's way to sleep.
func (s *Session) whereIs(c *hw.Context) string {
	frames := s.sources.frames(c.Stack())
	if len(frames) == 0 {
		return ""
	}
	if c.CPU() < 0 {
		if own := slices.DeleteFunc(slices.Clone(frames), func(f frame) bool { return path.Dir(f.file) == "sched" }); len(own) > 0 {
			frames = own
		}
	}
	return outsideLocks(frames).place()
}

// threadLabels gives each thread's context its number and its name.
func (r *rig) threadLabels() map[*hw.Context]string {
	labels := map[*hw.Context]string{}
	if r.scheduler != nil {
		for _, t := range r.scheduler.ThreadStates() {
			labels[t.Context] = fmt.Sprint(t.Slot, " ", t.Context.Name())
		}
	}
	return labels
}

func (s *Session) listCPUs(context.Context, []string) error {
	r, labels := s.rig, s.rig.threadLabels()
	rows := [][]string{{"", "CPU", "Thread", "Is", "At"}}
	for cpu := range r.m.CPUs() {
		row := []string{"", fmt.Sprint(cpu), "-", r.doing(cpu), ""}
		if cpu == s.cpu {
			row[0] = "*"
		}
		if c := r.m.CPUState(cpu).Context; c != nil {
			if row[4] = s.whereIs(c); labels[c] != "" {
				row[2] = labels[c]
			}
		}
		rows = append(rows, row)
	}
	s.printf("%s", show.Table(rows, "lrlll"))
	return nil
}

func (s *Session) showCPU(_ context.Context, args []string) error {
	r := s.rig
	if len(args) > 0 {
		cpu, err := r.cpuNumber(args[0])
		if err != nil {
			return err
		}
		if cpu != s.cpu {
			s.selectCPU(cpu)
		}
	}
	state := r.m.CPUState(s.cpu)
	s.printf("cpu %d is %s, after %s\n", s.cpu, r.doing(s.cpu), show.Counted(state.Accesses, "operation"))
	c := state.Context
	if c == nil {
		return nil
	}
	if label := r.threadLabels()[c]; label != "" {
		s.printf("  thread %s\n", label)
	}
	if state.Masked > hw.MaskNone {
		s.printf("  masks interrupts up to %s\n", state.Masked)
	}
	if len(state.Pending) > 0 {
		s.printf("  has interrupts pending: %s\n", strings.Trim(fmt.Sprint(state.Pending), "[]"))
	}
	if r.scheme != nil {
		for _, claim := range r.registry().Claims() {
			if claim.Context == c && !claim.Waiting && !claim.Elided {
				s.printf("  holds %s (%s)\n", claim.Lock, claim.Site)
			}
		}
	}
	s.printSource(c.Stack())
	return nil
}

func (s *Session) listThreads(context.Context, []string) error {
	r := s.rig
	if r.scheduler == nil {
		s.printf("There are no threads: this program runs on bare CPUs.\n")
		return nil
	}
	rows := [][]string{{"Thread", "Name", "Priority", "Is", "At"}}
	for _, t := range r.scheduler.ThreadStates() {
		state := "runnable"
		switch wanted := r.wantedBy(t.Context); {
		case t.Context.CPU() >= 0:
			state = fmt.Sprint("on cpu ", t.Context.CPU())
		case t.Asleep && wanted != "":
			state = "asleep for " + wanted
		case t.Asleep:
			state = "asleep"
		}
		if t.Bound >= 0 {
			state += fmt.Sprint(", bound to ", t.Bound)
		}
		rows = append(rows, []string{fmt.Sprint(t.Slot), t.Context.Name(), priorityName(t.Priority), state, s.whereIs(t.Context)})
	}
	if len(rows) == 1 {
		s.printf("There are no threads at cycle %s.\n", show.Count(r.m.Now()))
		return nil
	}
	s.printf("%s", show.Table(rows, "rllll"))
	return nil
}

func priorityName(p sched.Priority) string {
	if p < sched.Lowest || p > sched.Highest {
		return fmt.Sprint(int(p))
	}
	return [...]string{"lowest", "low", "normal", "high", "highest"}[p-sched.Lowest]
}

func (s *Session) listRunQueues(context.Context, []string) error {
	r := s.rig
	if r.scheduler == nil {
		return errNoThreads
	}
	var rows [][]string
	for i, queue := range r.scheduler.RunQueues() {
		var threads []string
		for _, slot := range queue {
			threads = append(threads, fmt.Sprint(slot, " ", r.scheduler.ContextOf(slot).Name()))
		}
		whose := fmt.Sprint("cpu ", i)
		if i == r.m.CPUs() {
			whose = "shared"
		}
		if len(queue) > 0 {
			rows = append(rows, []string{fmt.Sprintf("runqueue[%d]", i), whose, strings.Join(threads, " -> ")})
		}
	}
	if len(rows) == 0 {
		s.printf("All run queues are empty.\n")
	}
	s.printf("%s", show.Table(rows, "lll"))
	return nil
}

func (s *Session) audit(context.Context, []string) error {
	r := s.rig
	if r.kernel == nil {
		s.printf("There is no kernel to audit. This program checks its results when it ends.\n")
		return nil
	}
	found := r.kernel.Inspect()
	for _, problem := range found.Problems {
		s.printf("%s\n", problem)
	}
	buffered := false
	for cpu := range r.m.CPUs() {
		buffered = buffered || len(r.m.StoreBuffer(cpu)) > 0
	}
	switch {
	case len(found.Problems) == 0:
		s.printf("The audit passes.\n")
	case buffered:
		s.printf("The audit cannot see buffered stores, so these may be updates on their way.\n")
	default:
		s.failed = true
		s.printf("The audit fails: %s.\n", show.Counted(len(found.Problems), "problem"))
	}
	if len(found.Skipped) > 0 {
		s.printf("Skipped, since it is locked now: the data of %s\n", someOf(found.Skipped))
	}
	return nil
}
