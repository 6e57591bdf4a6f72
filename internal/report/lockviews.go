package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/smplab/smplab/internal/show"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/lockstat/view"
)

// A View is one report on locks or lines, in each format. It needs no record,
// so it can show a machine that is still running.
type View struct {
	Table   string
	Meaning string // drawn from all rows, not only those that are shown
	CSV     string
	Rows    any // for JSON
}

// Of returns the view as the report of a run.
func (v View) Of(r sweep.Record) string {
	runs := []sweep.Record{r}
	switch {
	case failed(r) && r.Cycles == 0:
		return sections(runHeading(r), Faults(runs))
	case failed(r):
		return sections(runHeading(r), v.Table, Faults(runs))
	}
	return sections(runHeading(r), v.Table, notes(Caveats(runs)), v.Meaning)
}

const noLocks = "No lock was taken, so none can be a bottleneck.\n"

func first[T any](rows []T, most int) []T { return rows[:min(len(rows), most)] }

func rest(shown, all int, things string) string {
	if shown >= all {
		return ""
	}
	return fmt.Sprintf("The first %s of %s %s; --top all shows the rest.\n", show.Count(shown), show.Count(all), things)
}

func mean(t view.Times) string { return show.Rounded(t.Mean) }

func timesCSV(t view.Times) []any { return []any{t.Min, t.Max, t.Total, decimal(t.Mean, 2)} }

func timesHeader(name string) string {
	return fmt.Sprintf("%[1]s_min,%[1]s_max,%[1]s_total,%[1]s_mean", name)
}

// some lists the first few names.
func some(names []string) string {
	const most = 6
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// LCA lays out at most so many locks as AIX's Lock Contention Analyzer does.
func LCA(all []view.LCARow, cpus, most int) View {
	rows := first(all, most)
	cells, csv := [][]string{{"Class", "Ocn", "Type", "Count", "Coll Sec %", "CPU total", "CPU avg", "CPU max"}}, [][]any{}
	for _, r := range rows {
		mark := ""
		if r.Break {
			mark = "break"
		} else if r.MergeWith != "" {
			mark = "merge"
		}
		cells = append(cells, []string{r.Class, fmt.Sprint(r.Ocn), string(r.Type), show.Count(r.Count), decimal(r.CollSec, 3),
			show.Count(r.CPU.Total), mean(r.CPU), show.Count(r.CPU.Max), mark})
		csv = append(csv, slices.Concat([]any{r.Class, r.Ocn, r.Type, r.Count, decimal(r.CollSec, 4)}, timesCSV(r.CPU), []any{r.Break, r.MergeWith}))
	}
	v := View{Rows: rows, Meaning: noLocks, CSV: csvText("class,ocn,type,count,coll_sec_percent,"+timesHeader("cpu_cycles")+",break,merge_with", csv)}
	if len(all) > 0 {
		v.Table, v.Meaning = show.Table(cells, "l")+"Times are in cycles.\n"+rest(len(rows), len(all), "locks"), lcaMeaning(all, cpus)
	}
	return v
}

func lcaMeaning(rows []view.LCARow, cpus int) string {
	name := func(r view.LCARow) string { return fmt.Sprint(r.Class, "$", r.Ocn) }
	text := fmt.Sprintf("The largest collision section is that of %s, %.2f%% of the CPU time that was not idle.", name(rows[0]), rows[0].CollSec)
	if cpus > 1 {
		return paragraph(text + fmt.Sprintf(" AIX's rule, that none may pass %v%%, is for one CPU: add --cpus 1 to apply it.", view.CollisionLimit))
	}
	var coarse, fine []string
	for _, r := range rows {
		if r.Break {
			coarse = append(coarse, name(r))
		} else if r.MergeWith != "" {
			fine = append(fine, name(r)+" with "+r.MergeWith)
		}
	}
	if len(coarse) == 0 {
		text = paragraph(text + fmt.Sprintf(" All locks keep AIX's rule of %v%%.", view.CollisionLimit))
	} else {
		text = paragraph(text+fmt.Sprintf(" If all CPUs share that lock, it caps the speed-up at %.1f.", 100/rows[0].CollSec)) +
			labelled("Break", fmt.Sprintf("%s: over AIX's %v%%. Split each, or shorten its holds, unless every CPU or process has its own.", some(coarse), view.CollisionLimit))
	}
	if len(fine) == 0 {
		return text + labelled("Merge", "none: no two locks are nearly always taken together and small enough to be one.")
	}
	return text + labelled("Merge", some(fine)+": the first is nearly always taken under or right after the second, and one lock for both would keep the rule.")
}

// Sites lays out at most so many classes, with their call sites, as lockmeter does.
func Sites(all []view.SiteRow, most int) View {
	rows, classes := all, 0
	for i, r := range all {
		if r.Site == "" {
			if classes++; classes-1 == most {
				rows = all[:i]
			}
		}
	}
	share := func(p float64) string { return show.Percent(p / 100) }
	cells := [][]string{{"", "", "HOLD", "", "WAIT"}, {"UTIL", "CON", "MEAN", "MAX", "MEAN", "MAX", "%CPU", "TOTAL", "NOWAIT", "SPIN", "SLEEP"}}
	names, csv := []string{"", "NAME"}, [][]any{}
	for _, r := range rows {
		cells = append(cells, []string{share(r.Util), share(r.Con), mean(r.Hold), show.Count(r.Hold.Max), mean(r.Wait), show.Count(r.Wait.Max),
			share(r.WaitCPU), show.Count(r.Total), share(r.NoWait), share(r.Spin), share(r.Sleep)})
		if names = append(names, r.Class); r.Site != "" {
			names[len(names)-1] = "  " + r.Site + " " + r.Function
		}
		csv = append(csv, slices.Concat([]any{r.Class, r.Site, r.Function, decimal(r.Util, 4), decimal(r.Con, 4)}, timesCSV(r.Hold), timesCSV(r.Wait),
			[]any{decimal(r.WaitCPU, 4), r.Total, decimal(r.NoWait, 4), decimal(r.Spin, 4), decimal(r.Sleep, 4)}))
	}
	v := View{Rows: rows, Meaning: noLocks, CSV: csvText("class,site,function,util_percent,con_percent,"+timesHeader("hold_cycles")+","+
		timesHeader("wait_cycles")+",wait_cpu_percent,total,nowait_percent,spin_percent,sleep_percent", csv)}
	if len(all) > 0 {
		v.Table, v.Meaning = withNames(show.Table(cells, ""), names)+"Times are in cycles.\n"+rest(most, classes, "classes"), sitesMeaning(all)
	}
	return v
}

// withNames adds a last column, which is set to the left.
func withNames(table string, names []string) string {
	var b strings.Builder
	for i, line := range strings.Split(strings.TrimSuffix(table, "\n"), "\n") {
		b.WriteString(strings.TrimRight(line+"  "+names[i], " ") + "\n")
	}
	return b.String()
}

const noWaits = "No request had to wait, so no lock is a bottleneck here.\n"

func sitesMeaning(rows []view.SiteRow) string {
	class, waiter, holder := rows[0], rows[1], rows[1]
	if class.Con == 0 {
		return noWaits
	}
	for _, r := range rows[1:] {
		if r.Class == class.Class && r.Hold.Total > holder.Hold.Total {
			holder = r
		}
	}
	return paragraph(fmt.Sprintf("%s is waited for longest, which takes %s of all CPU time. %s of that wait is at %s. "+
		"%s of its hold time begins at %s, so shorten or split the holds there first.", class.Class, show.Percent(class.WaitCPU/100),
		show.Percent(ratio(waiter.Wait.Total, class.Wait.Total)), waiter.Site, show.Percent(ratio(holder.Hold.Total, class.Hold.Total)), holder.Site))
}

// Linux lays out at most so many classes as /proc/lock_stat does.
func Linux(all []view.LinuxRow, most int) View {
	rows := first(all, most)
	cells, csv := [][]string{{"class name", "con-bounces", "contentions", "waittime-min", "waittime-max", "waittime-total", "waittime-avg",
		"acq-bounces", "acquisitions", "holdtime-min", "holdtime-max", "holdtime-total", "holdtime-avg"}}, [][]any{}
	times := func(t view.Times) []string {
		return []string{show.Count(t.Min), show.Count(t.Max), show.Count(t.Total), mean(t)}
	}
	for _, r := range rows {
		cells = append(cells, slices.Concat([]string{r.Class + ":", show.Count(r.ConBounces), show.Count(r.Contentions)}, times(r.Wait),
			[]string{show.Count(r.AcqBounces), show.Count(r.Acquisitions)}, times(r.Hold)))
		csv = append(csv, slices.Concat([]any{r.Class, r.ConBounces, r.Contentions}, timesCSV(r.Wait), []any{r.AcqBounces, r.Acquisitions}, timesCSV(r.Hold)))
	}
	v := View{Rows: rows, Meaning: noLocks, CSV: csvText("class,con_bounces,contentions,"+timesHeader("waittime_cycles")+
		",acq_bounces,acquisitions,"+timesHeader("holdtime_cycles"), csv)}
	if len(all) == 0 {
		return v
	}
	lines := strings.SplitAfter(show.Table(cells, "l"), "\n")
	v.Table = lines[0]
	for i, r := range rows {
		v.Table += lines[i+1] + points("waited at", r.Waiters) + points("held from", r.Holders)
	}
	v.Table += "Times are in cycles.\n" + rest(len(rows), len(all), "classes")
	if v.Meaning = noWaits; all[0].Contentions > 0 {
		r := all[0]
		v.Meaning = paragraph(fmt.Sprintf("%s is contended most often: %s of its acquisitions waited, for %s cycles on average. "+
			"%s followed one on another CPU, and so had to fetch the lock's cache line.",
			r.Class, show.Percent(ratio(r.Contentions, r.Acquisitions)), mean(r.Wait), show.Percent(ratio(r.AcqBounces, r.Acquisitions))))
	}
	return v
}

func points(label string, points []view.Point) (text string) {
	for _, p := range points {
		text += fmt.Sprintf("  %s %9s  %s %s\n", label, show.Count(p.Count), p.Site, p.Function)
	}
	return text
}
