package report

import (
	"fmt"

	"github.com/smplab/smplab/internal/show"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/lockstat"
)

// A LockRow is a [lockstat.AIXRow] with the names that programs know it by.
type LockRow struct {
	Subsys    string  `json:"subsys"`
	Name      string  `json:"name"`
	Ocn       int     `json:"ocn"`
	RefPerSec float64 `json:"ref_per_sec"`
	Ref       float64 `json:"ref_percent"`
	Block     float64 `json:"block_percent"`
	Sleep     float64 `json:"sleep_percent"`
}

// LockRows returns at most so many rows of AIX's report, the most requested lock first.
func LockRows(r sweep.Record, most int) []LockRow {
	rows := []LockRow{}
	if r.Cycles == 0 {
		return rows // the run failed before its window
	}
	all := lockstat.AIXReport(r.Locks, r.Seconds())
	for _, row := range all[:min(len(all), most)] {
		rows = append(rows, LockRow(row))
	}
	return rows
}

// AIX lays out at most so many locks of a run as AIX's lockstat does.
func AIX(r sweep.Record, most int) View {
	rows := LockRows(r, most)
	return View{Table: aixTable(r, rows), Meaning: limitLine(r), CSV: LockstatCSV(rows), Rows: rows}
}

func aixTable(r sweep.Record, rows []LockRow) string {
	if len(rows) == 0 {
		return "No lock was requested in the window.\n"
	}
	cells := [][]string{{"Subsys", "Name", "Ocn", "Ref/s", "%Ref", "%Block", "%Sleep"}}
	for _, row := range rows {
		cells = append(cells, []string{row.Subsys, row.Name, fmt.Sprint(row.Ocn), show.Rounded(row.RefPerSec),
			decimal(row.Ref, 2), decimal(row.Block, 2), decimal(row.Sleep, 2)})
	}
	text := show.Table(cells, "ll")
	if len(rows) < len(r.Locks) {
		text += fmt.Sprintf("The first %s of %s locks; --top all shows the rest.\n", show.Count(len(rows)), show.Count(len(r.Locks)))
	}
	return text
}
