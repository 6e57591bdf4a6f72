package check_test

import (
	"context"
	"fmt"
	"log"

	"github.com/smplab/smplab/debugger/check"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
)

// Without its lock, the benchmark's counter is raced for.
func Example() {
	spin, err := workload.Named("spin")
	if err != nil {
		log.Fatal(err)
	}
	record, err := sweep.Run(context.Background(), sweep.Settings{
		Workload: spin, CPUs: 2, Cycles: 100_000, DropLock: "BENCH$COUNTER",
		Checker: func() sweep.Checker { return check.New() },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(record.Faults[0].Kind)
	// Output: race
}
