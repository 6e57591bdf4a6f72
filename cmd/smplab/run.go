package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"

	"github.com/spf13/cobra"

	"github.com/smplab/smplab/internal/report"
	"github.com/smplab/smplab/kernel/sweep"
)

func newRunCommand() *cobra.Command {
	var boot bootFlags
	var format formatFlags
	var record sweep.Record
	cmd := &cobra.Command{
		Use:   "run [WORKLOAD]",
		Short: "Make one run, and show where its cycles went",
		Long: `Run boots the kernel, warms it up, measures one window of a workload (mix by
default) and audits the kernel's data. It prints the throughput, where the
cycles went, the hottest locks, and what limits the run.`,
		Example: `  smplab run --cpus 16 --locking bkl
  smplab run --cpus 16 --locking bkl --subsys vm=fine
  smplab run --cpus 16 --locking bkl --change 5M=percpu
  smplab run spin --cpus 32 --spinlock mcs --param hold=200
  smplab run --cpus 8 --locking none`,
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := runOnce(cmd, &boot, args)
			if err != nil {
				return err
			}
			record = r
			runs := []sweep.Record{r}
			return format.print(cmd, results{
				text: func() string { return report.Run(r) },
				csv:  func() string { return report.RunCSV(r) },
				json: r, runs: runs, caveats: report.Caveats(runs),
			})
		},
	}
	boot.addForOne(cmd)
	format.add(cmd)
	new(saveFlag).addToRun(cmd, &boot, &record)
	return cmd
}

// runOnce makes the run that the flags ask for.
func runOnce(cmd *cobra.Command, boot *bootFlags, args []string) (sweep.Record, error) {
	settings, err := boot.one(args)
	if err != nil {
		return sweep.Record{}, err
	}
	ctx, stop := untilInterrupt(cmd)
	defer stop()
	r, err := sweep.Run(ctx, settings)
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(cmd.ErrOrStderr(), "smplab: interrupted before the run had finished")
		return r, errInterrupted
	}
	return r, err
}

// untilInterrupt returns a context that Ctrl-C ends. A second Ctrl-C ends the process.
func untilInterrupt(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
