package lab_test

import (
	"context"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/smplab/smplab/labs/internal/labtest"
	"github.com/smplab/smplab/labs/lab"
)

func TestEachLostPointHasAReasonAndAReplay(t *testing.T) {
	reach := func(got float64) func(*lab.Trial) {
		return func(t *lab.Trial) { t.Reach(lab.Goal{What: "cost", Got: got, Zero: 20, Full: 10, Advice: "Less."}) }
	}
	got := labtest.Grade(t, lab.Kit{Tests: []lab.Test{
		{Name: "full", Points: 10, Run: reach(5)},
		{Name: "part", Points: 10, Needs: []string{"full"}, Run: reach(17)},
		{Name: "nearly", Points: 10, Run: reach(10.00001)},
		{Name: "large", Points: 10, Run: reach(103662.4)},
		{Name: "nan", Points: 10, Run: reach(math.NaN())},
		{Name: "gated", Points: 10, Needs: []string{"part"}, Run: reach(5)},
		{Name: "fails", Points: 10, Run: func(t *lab.Trial) { t.Failf("No."); t.Logf("unreached") }},
	}}, lab.Options{Seed: 7, Dir: "my lab"})
	short := func(cost, test string) string {
		return "cost: " + cost + ". All points need at most 10.\nLess.\nreplay: smplab lab check 'my lab' --only " + test + " --seed 7"
	}
	want := []lab.Result{
		{Name: "full", Score: 10, MaxScore: 10, Output: "cost: 5. All points need at most 10."},
		{Name: "part", Score: 3, MaxScore: 10, Output: short("17", "part")},
		{Name: "nearly", Score: 9, MaxScore: 10, Output: short("10", "nearly")},
		{Name: "large", MaxScore: 10, Output: short("103662", "large")},
		{Name: "nan", MaxScore: 10, Output: short("NaN", "nan")},
		{Name: "gated", MaxScore: 10, Output: "It counts only once part has all its points.\nreplay: smplab lab check 'my lab' --only part --seed 7"},
		{Name: "fails", MaxScore: 10, Output: "No.\nreplay: smplab lab check 'my lab' --only fails --seed 7"},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestGradingEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	test := lab.Test{Name: "cut", Points: 1, Run: func(*lab.Trial) { cancel() }}
	if result, err := (lab.Kit{}).Grade(ctx, test, nil, lab.Options{}); err == nil {
		t.Errorf("got %v; want an error", result)
	}
}
