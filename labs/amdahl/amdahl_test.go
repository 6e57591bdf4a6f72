package amdahl_test

import (
	"testing"

	"github.com/smplab/smplab/labs/amdahl"
	starter "github.com/smplab/smplab/labs/amdahl/starter"
	reference "github.com/smplab/smplab/labs/amdahl/testdata/reference"
	"github.com/smplab/smplab/labs/amdahl/testdata/wrong"
	"github.com/smplab/smplab/labs/internal/labtest"
)

func TestTheReferenceEarnsEveryPoint(t *testing.T) {
	labtest.Reference(t, amdahl.Lab(), reference.Solution.Kit())
}

func TestTheStarterFallsShort(t *testing.T) {
	labtest.Starter(t, amdahl.Lab(), starter.Solution.Kit())
}

func TestMistakesLosePoints(t *testing.T) {
	for _, c := range []struct {
		name         string
		mistake      amdahl.Solution
		test, reason string
	}{
		{"Gustafson's law", wrong.Gustafson, "speedup", "Amdahl's law gives"},
		{"as if CPUs were endless", wrong.AsIfEndless, "serial", "that is the speed-up of"},
		{"counts spinning", wrong.CountsSpin, "share", "spinning is no useful work"},
		{"counts idling", wrong.CountsIdle, "share", "idle is no useful work"},
		{"warm caches", wrong.WarmCaches, "predict-ceiling", "Which measurement"},
		{"a free hand-over", wrong.FreeHandOver, "predict-ceiling", "hand-over included"},
		{"only the ceiling", wrong.OnlyTheCeiling, "predict-rising", "far from full"},
		{"a missing function", amdahl.Solution{}, "speedup", "panic at"},
	} {
		t.Run(c.name, func(t *testing.T) { labtest.Loses(t, c.mistake.Kit(), c.test, c.reason) })
	}
}
