package lockstat

import (
	"cmp"
	"slices"
)

// An AIXRow is one line of the report of AIX's lockstat.
type AIXRow struct {
	Subsys    string
	Name      string
	Ocn       int
	RefPerSec float64 // requests in an emulated second
	Ref       float64 // percent of the requests for all locks
	Block     float64 // percent of its requests that had to spin or sleep
	Sleep     float64 // percent of its blocked requests that slept
}

// AIXReport returns a row for each lock, the most requested first. The usage
// was counted over the given emulated time.
func AIXReport(usage []Usage, seconds float64) []AIXRow {
	var all int64
	for _, u := range usage {
		all += u.Requests
	}
	rows := make([]AIXRow, len(usage))
	for i, u := range usage {
		rows[i] = AIXRow{
			Subsys: u.Class.Subsystem, Name: u.Class.Name, Ocn: u.Occurrence,
			RefPerSec: float64(u.Requests) / seconds,
			Ref:       percent(u.Requests, all),
			Block:     percent(u.Blocked, u.Requests),
			Sleep:     percent(u.Slept, u.Blocked),
		}
	}
	slices.SortStableFunc(rows, func(a, b AIXRow) int { return cmp.Compare(b.Ref, a.Ref) })
	return rows
}

func percent(part, whole int64) float64 {
	if whole == 0 {
		return 0
	}
	return 100 * float64(part) / float64(whole)
}
