package debugger

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
	"github.com/smplab/smplab/internal/memsys"
	"github.com/smplab/smplab/internal/show"
)

// This file is the commands that look at caches, buffers and coherence messages.

// linesOf widens a span to whole cache lines.
func (r *rig) linesOf(s span) span {
	bytes := hw.Addr(r.m.Spec().Coherence.LineBytes)
	return span{s.name, s.start &^ (bytes - 1), (s.end + bytes - 1) &^ (bytes - 1)}
}

func (s *Session) showLine(_ context.Context, args []string) error {
	r := s.rig
	target, err := r.resolve(args[0])
	if err != nil {
		return err
	}
	line := r.linesOf(span{"", target.start, target.start + hw.WordBytes})
	var names []string
	for _, a := range r.fields(line, maxPrinted) {
		names = append(names, r.m.NameOf(a))
	}
	s.printf("The line at %#x holds %s\n", line.start, strings.Join(names, ", "))
	var cpus [hw.Modified + 1][]int
	var stale []int
	for cpu := range r.m.CPUs() {
		if state := r.m.LineState(cpu, line.start); slices.Contains(r.m.StaleLines(cpu), line.start) {
			stale = append(stale, cpu)
		} else {
			cpus[state] = append(cpus[state], cpu)
		}
	}
	for state, some := range slices.Backward(cpus[:]) {
		if len(some) > 0 {
			s.printf("  %-9s  cpu %s\n", hw.LineState(state), ranges(some))
		}
	}
	if len(stale) > 0 {
		s.printf("  %-9s  cpu %s, which still reads its old copy\n", "Stale", ranges(stale))
	}
	return nil
}

func (s *Session) listBuffers(context.Context, []string) error {
	m := s.rig.m
	var rows [][]string
	for cpu := range m.CPUs() {
		for _, store := range m.StoreBuffer(cpu) {
			rows = append(rows, []string{fmt.Sprint("cpu ", cpu), "store buffer", m.NameOf(store.Addr) + ": " + m.Format(store.Addr, store.Value)})
		}
		for _, line := range m.StaleLines(cpu) {
			rows = append(rows, []string{fmt.Sprint("cpu ", cpu), "invalidate queue", "the line of " + m.NameOf(line)})
		}
	}
	switch {
	case len(rows) > 0:
		s.printf("%s", show.Table(rows, "lll"))
	case s.config.File.Memory == spec.SC:
		s.printf("Under the memory model sc nothing is buffered; try --memory tso or weak.\n")
	default:
		s.printf("All store buffers and invalidate queues are empty.\n")
	}
	return nil
}

// busMemory is how far back bus looks.
const busMemory hw.Cycles = 100_000

func (s *Session) listMessages(ctx context.Context, args []string) (err error) {
	n, about := 16, span{end: ^hw.Addr(0)}
	for _, arg := range args {
		if startsWithDigit(arg) && !hasPrefixFold(arg, "0x") {
			n, err = number("messages", arg, 1, 10_000)
		} else if about, err = s.rig.resolve(arg); err == nil {
			about = s.rig.linesOf(about)
		}
		if err != nil {
			return err
		}
	}
	return s.reviewSince(ctx, position{cycle: max(s.rig.m.Now()-busMemory, 0)}, func(twin *rig) func() {
		var last []hw.Event
		twin.m.Observe(hw.Cohered, func(e hw.Event) {
			if e.Move.Kind == memsys.Sent && about.overlaps(e.Addr, 1) {
				last = append(last[max(len(last)-n+1, 0):], e)
			}
		})
		return func() {
			slices.SortStableFunc(last, func(a, b hw.Event) int { return cmp.Compare(a.At, b.At) })
			rows := [][]string{{"Cycle", "From", "Message", "Line of"}}
			for _, e := range last {
				from := fmt.Sprint("cpu ", e.CPU)
				if e.CPU == memsys.Memory {
					from = "memory"
				}
				rows = append(rows, []string{show.Count(e.At), from, e.Move.Message.String(), twin.m.NameOf(e.Addr)})
			}
			if len(last) == 0 {
				s.printf("There was no such message in the last %s cycles.\n", show.Count(min(busMemory, twin.m.Now())))
			} else {
				s.printf("%s", show.Table(rows, "rlll"))
			}
		}
	})
}
