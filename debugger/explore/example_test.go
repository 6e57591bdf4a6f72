package explore_test

import (
	"context"
	"fmt"

	"github.com/smplab/smplab/debugger/explore"
	"github.com/smplab/smplab/hw"
)

// In a test, explore.Test(t, scenario) does the search and the report.
func Example() {
	scenario := explore.Scenario{Setup: func(w *explore.World) {
		count := hw.NewVar[hw.Int](w.Machine, "count")
		add := func(c *hw.Context) { count.Store(c, count.Load(c)+1) }
		w.OnCPUs(add, add)
		w.AtEnd(func() error {
			if got := count.Peek(w.Machine); got != 2 {
				return fmt.Errorf("count is %d, not 2", got)
			}
			return nil
		})
	}}

	result, err := explore.Search(context.Background(), scenario, explore.Options{})
	if err != nil {
		panic(err)
	}
	for _, line := range result.Failure.Story {
		fmt.Println(line.Who, line.What)
	}
	fmt.Println(result.Failure.Faults[0].Message)
	// Output:
	// cpu 0 loads count: 0
	// cpu 1 loads count: 0
	// cpu 1 stores count = 1
	// cpu 0 stores count = 1
	// count is 1, not 2
}
