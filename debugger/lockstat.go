package debugger

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/smplab/smplab/lockstat"
)

const usualRows = 10

func lockViews() []string { return []string{"aix"} }

func (s *Session) lockstat(ctx context.Context, args []string) (err error) {
	r, view, rows := s.rig, lockViews()[0], usualRows
	for _, arg := range args {
		switch {
		case strings.EqualFold(arg, "all"):
			rows = math.MaxInt
		case startsWithDigit(arg):
			rows, err = number("rows", arg, 1, 1_000_000)
		default:
			view, err = pick("view", arg, append(lockViews(), "reset"))
		}
		if err != nil {
			return err
		}
	}
	if r.scheme == nil {
		s.printf("This program has no locks.\n")
		return nil
	}
	if view == "reset" {
		s.counted.from, s.counted.locks = r.position(), r.registry().Read()
		s.printf("lockstat counts from cycle %s.\n", count(r.m.Now()))
		return nil
	}
	from, earlier := s.counted.from, s.counted.locks
	if r.position().before(from) {
		from, earlier = position{}, nil
	}
	usage := r.registry().Since(earlier)
	s.printf("From cycle %s to %s:\n", count(from.cycle), count(r.m.Now()))
	if len(usage) == 0 || r.m.Now() <= from.cycle {
		s.printf("No lock was requested.\n")
		return nil
	}
	cells := [][]string{{"Subsys", "Name", "Ocn", "Ref/s", "%Ref", "%Block", "%Sleep"}}
	seconds := float64(r.m.Now()-from.cycle) / 1e6 / float64(r.m.Spec().ClockMHz)
	for _, row := range lockstat.AIXReport(usage, seconds)[:min(rows, len(usage))] {
		cells = append(cells, []string{row.Subsys, row.Name, fmt.Sprint(row.Ocn), count(int64(math.Round(row.RefPerSec))),
			fmt.Sprintf("%.2f", row.Ref), fmt.Sprintf("%.2f", row.Block), fmt.Sprintf("%.2f", row.Sleep)})
	}
	s.printf("%s", table(cells, "llrrrrr"))
	longest := usage[0]
	for _, u := range usage {
		if u.Wait > longest.Wait {
			longest = u
		}
	}
	if longest.Wait > 0 {
		s.printf("Most waited for: %s, %.0f%% of the time of all CPUs.\n", longest.Name,
			100*float64(longest.Wait)/float64(r.m.Now()-from.cycle)/float64(r.m.CPUs()))
	}
	return nil
}
