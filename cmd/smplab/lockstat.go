package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/smplab/smplab/internal/choice"
	"github.com/smplab/smplab/internal/flagvalue"
	"github.com/smplab/smplab/internal/report"
	"github.com/smplab/smplab/kernel/sweep"
)

var lockstatViews = []string{"aix"}

type lockstatFlags struct {
	boot      bootFlags
	format    formatFlags
	view, top string
}

// A lockstatRecord is the output of --json: that of run, and the report.
type lockstatRecord struct {
	sweep.Record
	View string           `json:"view"`
	Rows []report.LockRow `json:"rows"`
}

func newLockstatCommand() *cobra.Command {
	var f lockstatFlags
	cmd := &cobra.Command{
		Use:   "lockstat [WORKLOAD]",
		Short: "Make one run, and report on its locks as AIX's lockstat does",
		Long: `Lockstat makes one run, and lists its locks, the most requested first.

  Subsys, Name, Ocn  the lock, SUBSYSTEM$CLASS$occurrence
  Ref/s              its requests in an emulated second
  %Ref               its share of the requests for all locks
  %Block             the share of its requests that had to spin or sleep
  %Sleep             the share of those that slept

"smplab list locks" says what each class guards.`,
		Example: `  smplab lockstat --cpus 16 --locking subsystem
  smplab lockstat pagefault --cpus 32 --top all`,
		RunE: f.run,
	}
	cmd.Flags().StringVar(&f.view, "view", lockstatViews[0], "the `REPORT` to print: "+strings.Join(lockstatViews, ", "))
	cmd.Flags().StringVar(&f.top, "top", "", "show the first `N` locks, or all (default 20 in text, all in JSON and CSV)")
	completeFlag(cmd, "view", completeNames(lockstatViews, false, false))
	completeFlag(cmd, "top", completeNames([]string{"all"}, false, false))
	f.boot.addForOne(cmd)
	f.format.add(cmd)
	return cmd
}

func (f *lockstatFlags) run(cmd *cobra.Command, args []string) error {
	view, err := choice.Of("view", f.view, lockstatViews)
	if err != nil {
		return flagError("view", f.view, err)
	}
	top, err := f.readTop(cmd.Flags().Changed("top"))
	if err != nil {
		return flagError("top", f.top, fmt.Errorf("%w, or all", err))
	}
	r, err := runOnce(cmd, &f.boot, args)
	if err != nil {
		return err
	}
	rows, runs := report.LockRows(r, top), []sweep.Record{r}
	return f.format.print(cmd, results{
		text: func() string { return report.Lockstat(r, rows) },
		csv:  func() string { return report.LockstatCSV(rows) },
		json: lockstatRecord{r, view, rows}, runs: runs, caveats: report.Caveats(runs),
	})
}

func (f *lockstatFlags) readTop(given bool) (int, error) {
	switch {
	case strings.EqualFold(f.top, "all"), !given && (f.format.json || f.format.csv):
		return math.MaxInt, nil
	case !given:
		return 20, nil
	}
	return flagvalue.Number(f.top, 1, 1_000_000)
}
