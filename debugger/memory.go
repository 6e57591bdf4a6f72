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

// This file is the commands that look at memory, the caches and the MMU.

const maxPrinted = 128 // words

// peek returns 0 where there is no memory.
func (r *rig) peek(a hw.Addr) uint64 {
	word, err := r.m.WordAt(a)
	if err != nil {
		return 0
	}
	return word.Peek(r.m)
}

// fields returns the addresses of a span's words, without the gaps between them.
func (r *rig) fields(s span, most int) (addresses []hw.Addr) {
	symbols := r.m.Symbols()
	structured := slices.ContainsFunc(symbols, func(symbol hw.Symbol) bool {
		return symbol.Start <= s.start && s.start < symbol.End && symbol.Words != nil
	})
	for a := range s.addresses() {
		if name := r.m.NameOf(a); len(addresses) == most {
			break
		} else if s.words() == 1 || !isPadding(name) && !(structured && strings.Contains(name, "+")) {
			addresses = append(addresses, a)
		}
	}
	return addresses
}

func (s *Session) print(_ context.Context, args []string) error {
	r := s.rig
	target, err := r.resolve(args[0])
	if err != nil {
		return err
	}
	buffered := map[hw.Addr]string{}
	for cpu := range r.m.CPUs() {
		for _, store := range r.m.StoreBuffer(cpu) {
			buffered[store.Addr] += fmt.Sprintf("  (cpu %d has buffered %s)", cpu, r.m.Format(store.Addr, store.Value))
		}
	}
	var rows [][]string
	addresses := r.fields(target, maxPrinted+1)
	for _, a := range addresses[:min(len(addresses), maxPrinted)] {
		rows = append(rows, []string{r.m.NameOf(a), r.m.Format(a, r.peek(a)) + buffered[a]})
	}
	if s.printf("%s", show.Table(rows, "ll")); len(addresses) > maxPrinted {
		s.printf("It goes on at %s; name a part of it.\n", r.m.NameOf(addresses[maxPrinted]))
	}
	return nil
}

func (s *Session) examine(_ context.Context, args []string) error {
	r, n := s.rig, 8
	from, err := r.resolve(args[0])
	if len(args) > 1 && err == nil {
		n, err = number("words", args[1], 1, 4096)
	}
	if err != nil {
		return err
	}
	for a := range (span{"", from.start, from.start + hw.Addr(n*hw.WordBytes)}).addresses() {
		if _, err := r.m.WordAt(a); err != nil {
			s.printf("Memory ends here.\n")
			break
		}
		s.printf("%#08x  %016x  %s\n", a, r.peek(a), r.m.NameOf(a))
	}
	return nil
}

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

func (r *rig) describePTE(page int, pte hw.PTE) []string {
	if pte&hw.Present == 0 {
		return []string{fmt.Sprint(page), "none yet", ""}
	}
	frame, access := fmt.Sprintf("%#x, outside memory", pte.Frame()), "read"
	if _, err := r.m.WordAt(pte.Frame()); err == nil {
		frame = r.m.NameOf(pte.Frame())
	}
	if pte&hw.Writable != 0 {
		access = "read, write"
	}
	return []string{fmt.Sprint(page), frame, access}
}

func (s *Session) showTLB(_ context.Context, args []string) (err error) {
	r, cpu := s.rig, s.cpu
	if len(args) > 0 {
		if cpu, err = r.cpuNumber(args[0]); err != nil {
			return err
		}
	}
	var pageTable hw.Block
	if c := r.m.CPUState(cpu).Context; c != nil {
		pageTable = c.PageTable()
	}
	rows := [][]string{{"Page", "Frame", "Allows"}}
	for _, entry := range r.m.TLB(cpu) {
		row := r.describePTE(entry.Page, entry.PTE)
		if entry.Page >= pageTable.Len() || hw.PTE(pageTable.At(entry.Page).Peek(r.m)) != entry.PTE {
			row = append(row, "stale: the page table has changed")
		}
		rows = append(rows, row)
	}
	if len(rows) == 1 {
		s.printf("The TLB of cpu %d is empty.\n", cpu)
	} else {
		s.printf("%s", show.Table(rows, "rlll"))
	}
	return nil
}

func (s *Session) showPageTable(_ context.Context, args []string) (err error) {
	r := s.rig
	c := r.m.CPUState(s.cpu).Context
	if len(args) > 0 {
		if c, err = r.threadContext(args[0]); err != nil {
			return err
		}
	}
	if c == nil || c.PageTable().Len() == 0 {
		s.printf("It has no address space now.\n")
		return nil
	}
	pageTable, rows := c.PageTable(), [][]string{{"Page", "Frame", "Allows"}}
	for page := range pageTable.Len() {
		if pte := hw.PTE(pageTable.At(page).Peek(r.m)); pte != 0 {
			rows = append(rows, r.describePTE(page, pte))
		}
	}
	if s.printf("%s, of %s, maps %s\n", r.m.NameOf(pageTable.Addr()), describeContext(c), show.Counted(len(rows)-1, "page")); len(rows) > 1 {
		s.printf("%s", show.Table(rows, "rll"))
	}
	return nil
}
