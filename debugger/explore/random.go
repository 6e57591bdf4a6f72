package explore

import (
	"math/bits"
	"math/rand/v2"

	"github.com/smplab/smplab/hw"
)

// randomTactic departs at random choices, to any step. Some bugs need a few long
// stretches and others many short ones, so each run draws how often it departs.
// The length is that of the usual run, in choices.
func randomTactic(r *rand.Rand, length int) tactic {
	most := min(length/2+1, maxTurns/2)
	departures := 1 << r.IntN(bits.Len(uint(most))+1)
	return func(_ *pilot, steps []hw.Step, usual int) int {
		if len(steps) == 1 || r.IntN(max(length, 2*departures)) >= departures {
			return usual
		}
		return (usual + 1 + r.IntN(len(steps)-1)) % len(steps)
	}
}
