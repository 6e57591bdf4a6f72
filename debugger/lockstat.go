package debugger

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/show"
	"github.com/smplab/smplab/lockstat"
	"github.com/smplab/smplab/lockstat/view"
)

func lockViews() []string { return []string{"aix", "lca", "sites", "linux", "lines"} }

// A LockView is the figures of one of lockstat's views, for a front end to lay out
// as "smplab lockstat" does. Only the fields that go with its name are set.
type LockView struct {
	Name string `json:"name"`
	Most int    `json:"most"` // rows to show

	LCA   []view.LCARow   `json:"lca"`
	Sites []view.SiteRow  `json:"sites"`
	Linux []view.LinuxRow `json:"linux"`

	Lines     []view.LineRow `json:"lines"`
	Misses    view.Misses    `json:"misses"`    // on all lines
	Contended int            `json:"contended"` // lines that have any
}

// measure has a twin collect a view whose observers would slow every run down.
func (v *LockView) measure(twin *rig) (done func()) {
	if v.Name == "lines" {
		lines := view.NewLines(twin.m)
		return func() {
			v.Lines = lines.Hottest(v.Most)
			v.Misses, v.Contended = lines.Total()
		}
	}
	meter := view.NewMeter(twin.m, twin.registry())
	return func() {
		switch v.Name {
		case "lca":
			v.LCA = meter.LCA()
		case "sites":
			v.Sites = meter.Sites()
		case "linux":
			v.Linux = meter.Linux()
		}
	}
}

func (s *Session) lockstat(ctx context.Context, args []string) (err error) {
	r, name, rows := s.rig, lockViews()[0], 0
	for _, arg := range args {
		switch {
		case strings.EqualFold(arg, "all"):
			rows = math.MaxInt
		case startsWithDigit(arg):
			rows, err = number("rows", arg, 1, 1_000_000)
		default:
			name, err = pick("view", arg, append(lockViews(), "reset"))
		}
		if err != nil {
			return err
		}
	}
	if r.scheme == nil && name != "lines" {
		s.printf("This program has no locks.\n")
		return nil
	}
	if name == "reset" {
		s.counted.from, s.counted.locks = r.position(), r.registry().Read()
		s.printf("lockstat counts from cycle %s.\n", show.Count(r.m.Now()))
		return nil
	}
	from, earlier := s.counted.from, s.counted.locks
	if r.position().before(from) {
		from, earlier = position{}, nil
	}
	s.printf("From cycle %s to %s:\n", show.Count(from.cycle), show.Count(r.m.Now()))
	if name == "aix" {
		s.printAIX(r.registry().Since(earlier), r.m.Now()-from.cycle, cmp.Or(rows, 10))
		return nil
	}
	v := &LockView{Name: name, Most: cmp.Or(rows, 5)}
	if err = s.reviewSince(ctx, from, v.measure); err == nil {
		s.view = v
	}
	return err
}

func (s *Session) printAIX(usage []lockstat.Usage, cycles hw.Cycles, rows int) {
	r := s.rig
	if len(usage) == 0 || cycles <= 0 {
		s.printf("No lock was requested.\n")
		return
	}
	cells := [][]string{{"Subsys", "Name", "Ocn", "Ref/s", "%Ref", "%Block", "%Sleep"}}
	seconds := float64(cycles) / 1e6 / float64(r.m.Spec().ClockMHz)
	for _, row := range lockstat.AIXReport(usage, seconds)[:min(rows, len(usage))] {
		cells = append(cells, []string{row.Subsys, row.Name, fmt.Sprint(row.Ocn), show.Rounded(row.RefPerSec),
			fmt.Sprintf("%.2f", row.Ref), fmt.Sprintf("%.2f", row.Block), fmt.Sprintf("%.2f", row.Sleep)})
	}
	s.printf("%s", show.Table(cells, "llrrrrr"))
	longest := usage[0]
	for _, u := range usage {
		if u.Wait > longest.Wait {
			longest = u
		}
	}
	if longest.Wait > 0 {
		s.printf("Most waited for: %s, %.0f%% of the time of all CPUs.\n", longest.Name,
			100*float64(longest.Wait)/float64(cycles)/float64(r.m.CPUs()))
	}
}
