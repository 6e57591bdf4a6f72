package show_test

import (
	"fmt"
	"testing"

	"github.com/smplab/smplab/internal/show"
)

func Example() {
	fmt.Print(show.Table([][]string{
		{"count", show.Count(-123_456), show.Count(999), show.Rounded(999.5)},
		{"counted", show.Counted(1, "CPU"), show.Counted(1024, "run")},
		{"figure", show.Figure(9.994), show.Figure(9.996), show.Figure(99.96)},
		{"α", show.Percent(0.125)},
	}, "l"))
	// Output:
	// count    -123,456         999  1,000
	// counted     1 CPU  1,024 runs
	// figure       9.99        10.0    100
	// α           12.5%
}

func TestFigures(t *testing.T) {
	for v, want := range map[float64]string{0: "0", 0.5: "0.50", 9.996: "10.0", 99.96: "100", 1234567.8: "1,234,568"} {
		if got := show.Figure(v); got != want {
			t.Errorf("%v gives %q, want %q", v, got, want)
		}
	}
}
