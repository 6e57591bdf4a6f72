package sweep

import (
	"fmt"
	"strings"

	"github.com/smplab/smplab/hw"
)

// FailedAudit is the fault of a run that ends, but leaves damaged data or a
// wrong result behind.
const FailedAudit hw.FaultKind = "audit"

// explain adds to a fault what the kernel can tell of its cause.
func (r *runner) explain(fault *hw.Fault) Fault {
	var b strings.Builder
	b.WriteString(fault.Error())
	section := func(title string, lines []string) {
		if len(lines) > 0 {
			b.WriteString("\n" + title + indent(strings.Join(shorten(lines), "\n")))
		}
	}
	if fault.Kind == hw.Hang {
		section("Locks held and wanted:", r.registry().Holders())
	}
	if overlap := r.registry().Overlap(); overlap != "" {
		if fault.Kind != FailedAudit {
			section("Corrupted:", r.k.Inspect().Problems)
		}
		section("The first race:", []string{overlap})
		b.WriteString("\nAt the level none a spin lock only keeps out its own CPU. Use one CPU, or another level.")
	}
	b.WriteString("\nreplay: " + r.settings.Command())
	return Fault{fault.Kind, b.String()}
}

func indent(lines string) string { return strings.ReplaceAll("\n"+lines, "\n", "\n  ") }

// shorten keeps a list to a length that somebody would read.
func shorten(lines []string) []string {
	const most = 10
	if len(lines) <= most {
		return lines
	}
	return append(lines[:most-1:most-1], fmt.Sprintf("and %d more", len(lines)-most+1))
}
