package sweep

import "github.com/smplab/smplab/hw"

// FailedAudit is the fault of a run that ends, but leaves damaged data or a
// wrong result behind.
const FailedAudit hw.FaultKind = "audit"

// explain adds to a fault what the kernel can tell of its cause.
func (r *runner) explain(fault hw.Fault) Fault {
	if overlap := r.registry().Overlap(); overlap != "" {
		if fault.Kind != FailedAudit {
			fault.Add("Corrupted:", r.k.Inspect().Problems)
		}
		fault.Add("The first race:", []string{overlap})
		fault.Message += "\nAt the level none a spin lock only keeps out its own CPU. Use one CPU, or another level."
	}
	return Fault{fault.Kind, fault.Error() + r.replayLine()}
}

func (r *runner) replayLine() string { return "\nreplay: " + r.given.Command() }
