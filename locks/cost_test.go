package locks_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
)

// uncontended returns the mean cycles of an empty section, for writing and for
// reading, in one thread of a four-CPU machine whose cache is warm.
func uncontended(t *testing.T, l subject, model spec.Model) (cycles [2]hw.Cycles) {
	const warmUp, rounds = 10, 100
	r := l.newRig(t, setup{cpus: 4, model: model})
	write, read := l.newLock(r)
	must(t, r.run(on(0, func(c *hw.Context) {
		for i, take := range []section{write, read} {
			for range warmUp {
				take(c, func() {})
			}
			start := c.Now()
			for range rounds {
				take(c, func() {})
			}
			cycles[i] = (c.Now() - start + rounds/2) / rounds
		}
	})))
	return cycles
}

// With -v this prints the costs that docs/locks.md gives. A big-reader
// lock's writer is the exception: it takes a lock for each CPU.
func TestUncontendedLockCostsLessThanAMiss(t *testing.T) {
	miss := hw.Cycles(spec.Default().Interconnect.Transfer)
	var table strings.Builder
	for _, l := range catalogue() {
		sc, weak := uncontended(t, l, spec.SC), uncontended(t, l, spec.Weak)
		fmt.Fprintf(&table, "\n%-18s %4d %4d    %4d %4d", l.name, sc[0], weak[0], sc[1], weak[1])
		if sc[0] <= 0 || sc[0] >= miss && l.name != "BigReader" || sc[1] >= miss {
			t.Errorf("%s costs %v cycles, and a miss %d", l.name, sc, miss)
		}
	}
	t.Logf("cycles under sc and weak, to write and then to read:%s", &table)
}
