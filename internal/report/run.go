package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/lockstat"
)

const hottestShown = 5

// Run returns the report of one run. That of a failed run is its fault, since
// the figures would mean nothing.
func Run(r sweep.Record) string {
	runs := []sweep.Record{r}
	if failed(r) {
		return sections(runHeading(r), Faults(runs))
	}
	return sections(runHeading(r), overview(r), hottestLocks(r), samples(r), changes(r), notes(Caveats(runs)), verdict(r))
}

func runHeading(r sweep.Record) string {
	return fmt.Sprintf("Workload %s on %s\n%s", r.Config.Workload, cpusOf(r), describe(r.Config, settings))
}

func labelled(label, text string) string {
	const column = 12
	return wrap(text, padRight(label, column), strings.Repeat(" ", column))
}

func overview(r sweep.Record) string {
	t, m := r.Time, r.Memory
	share := func(cycles hw.Cycles) string { return percent(r.Share(cycles)) }
	text := labelled("Throughput", figure(r.Throughput)+" operations per million cycles") +
		labelled("Window", fmt.Sprintf("%s in %s (%s ms at %s MHz)",
			counted(r.Ops, "operation"), counted(r.Cycles, "cycle"), figure(1000*r.Seconds()), count(r.Config.ClockMHz)))
	if len(r.CPUOps) > 1 {
		text += labelled("", fmt.Sprintf("from %s to %s on each CPU", count(slices.Min(r.CPUOps)), count(slices.Max(r.CPUOps))))
	}
	text += labelled("CPU time", fmt.Sprintf("%s user, %s kernel, %s spinning, %s idle", share(t.User), share(t.Kernel), share(t.Spin), share(t.Idle))) +
		labelled("Memory", fmt.Sprintf("%s accesses, %s misses (%s)", count(m.Accesses), count(m.Misses), percent(ratio(m.Misses, m.Accesses)))) +
		labelled("", fmt.Sprintf("%s misses answered by another cache, %s", count(m.Lateral), counted(m.Invalidations, "invalidation")))
	if m.BusCycles > 0 {
		text += labelled("", "the bus is busy "+percent(min(ratio(m.BusCycles, r.Cycles), 1))+" of the time")
	}
	text += labelled("Scheduler", fmt.Sprintf("%s switches, %s, %s, %s", count(r.Sched.Switches),
		counted(r.Sched.Migrations, "migration"), counted(r.Sched.Steals, "steal"), counted(r.IPIs, "IPI")))
	if s := r.Sched; s.Wakeups > 0 {
		text += labelled("", fmt.Sprintf("from wake-up to running: mean %s cycles, longest %s", figure(ratio(s.WakeLatency, s.Wakeups)), count(s.LongestWake)))
	}
	return text
}

func ratio[A, B ~int64](part A, whole B) float64 { return float64(part) / float64(max(whole, 1)) }

func hottestLocks(r sweep.Record) string {
	if len(r.Locks) == 0 {
		return ""
	}
	usage := slices.Clone(r.Locks)
	slices.SortStableFunc(usage, func(a, b lockstat.Usage) int {
		return cmp.Or(cmp.Compare(b.Wait, a.Wait), cmp.Compare(b.Hold, a.Hold))
	})
	rows := [][]string{{"Hottest locks", "kind", "requests", "blocked", "held", "mean waiters"}}
	for _, u := range usage[:min(len(usage), hottestShown)] {
		rows = append(rows, []string{"  " + u.Name, string(u.Class.Kind), count(u.Requests), percent(ratio(u.Blocked, u.Requests)),
			percent(min(ratio(u.Hold, r.Cycles), 1)), fmt.Sprintf("%.2f", ratio(u.Wait, r.Cycles))})
	}
	return table(rows, 2)
}

func samples(r sweep.Record) string {
	if len(r.Samples) == 0 {
		return ""
	}
	rows := [][]string{{"Samples", "count", "mean", "median", "p90", "p99", "max"}}
	for _, s := range r.Samples {
		rows = append(rows, []string{"  " + s.Name, count(s.Count), figure(s.Mean), count(s.P50), count(s.P90), count(s.P99), count(s.Max)})
	}
	return table(rows, 1)
}

func changes(r sweep.Record) string {
	if len(r.Changes) == 0 {
		return ""
	}
	rows := [][]string{{"Changes of level", "at cycle", "cycles taken", "throughput after"}}
	from := r.Config.Locking
	for _, c := range r.Changes {
		rows = append(rows, []string{fmt.Sprintf("  %s to %s", from, c.Locking), count(c.Began), count(c.Ended - c.Began), figure(c.Throughput)})
		from = c.Locking
	}
	return table(rows, 1)
}

func limitLine(r sweep.Record) string {
	text := culprit(r.Bottleneck) + ": " + r.Bottleneck.Reason + "."
	if len(r.Changes) > 0 {
		text = "over the whole window, " + text
	}
	return labelled("Limit", text)
}

func verdict(r sweep.Record) string {
	return labelled("Digest", r.Digest) +
		labelled("Audit", "passed: the kernel's data and the workload's results are right.") + limitLine(r)
}
