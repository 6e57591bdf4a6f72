package rig

import (
	"github.com/smplab/smplab/debugger/explore"
	"github.com/smplab/smplab/hw"
)

// maxOperations is for one CPU in one run. A scenario takes a few hundred, and
// some thousands if it waits in loops of loads.
const maxOperations = 100_000

// Bounded returns the scenarios with a limit on the operations of each CPU. The
// watchdog would end an endless loop too, but only after millions of them, and a
// search repeats each with its source line.
func Bounded(scenarios ...explore.Scenario) (bounded []explore.Scenario) {
	for _, s := range scenarios {
		setup := s.Setup
		s.Setup = func(w *explore.World) {
			made := make([]int, w.Machine.CPUs())
			w.Machine.Observe(hw.Issuing, func(e hw.Event) {
				if made[e.CPU]++; made[e.CPU] == maxOperations {
					e.Context.Fault(hw.Livelock, "no work has finished in %d operations of this CPU\n"+
						"Its last steps show a loop that never ends, or a wait for something that no CPU will do.", maxOperations)
				}
			})
			setup(w)
		}
		bounded = append(bounded, s)
	}
	return bounded
}
