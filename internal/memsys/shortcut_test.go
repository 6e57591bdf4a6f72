package memsys

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/smplab/smplab/hw/spec"
)

func TestTheShortcutLeavesTheSameStateAsTheProtocol(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, usual := anyMachine(t), spec.Default()
		m.Coherence.Protocol, m.Interconnect, m.Devices = usual.Coherence.Protocol, usual.Interconnect, usual.Devices
		m.Topology.ChipsPerSocket, m.Topology.SharedL2 = 0, false
		m.L2.Bytes = max(m.L2.Bytes, 4*m.Coherence.LineBytes)
		model, cpus := rapid.SampledFrom(spec.Models()).Draw(t, "model"), rapid.IntRange(1, 8).Draw(t, "cpus")
		short, long := newTrial(m, model, cpus), newTrial(m, model, cpus)
		if long.plain = false; !short.plain {
			t.Fatal("the machine has no shortcut")
		}
		for _, move := range short.anyMoves(t) {
			short.do(t, move)
			long.do(t, move)
			if short.now != long.now || short.Counters != long.Counters {
				t.Fatalf("after %+v the time is %d and not %d, or the counters differ:\n%s", move, short.now, long.now, cmp.Diff(long.Counters, short.Counters))
			}
		}
		long.plain = true
		if diff := cmp.Diff(long.System, short.System, everyField); diff != "" {
			t.Fatalf("-the protocol +the shortcut:\n%s", diff)
		}
	})
}
