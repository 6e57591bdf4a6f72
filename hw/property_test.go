package hw_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
)

// An access is one step of a random program.
type access struct {
	Kind  hw.AccessKind
	Word  int
	Think hw.Cycles
}

const propertyWords = 24

var accesses = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) access {
	return access{
		rapid.SampledFrom([]hw.AccessKind{hw.Load, hw.Store, hw.Atomic}).Draw(t, "kind"),
		rapid.IntRange(0, propertyWords-1).Draw(t, "word"),
		hw.Cycles(rapid.IntRange(0, 300).Draw(t, "think")),
	}
}), 10, 40)

// runRandomPrograms gives each CPU random accesses to words that share lines
// and cache sets. It calls prepare before the run, and what that returns after
// each access, with the word and the value read or stored. No value is stored twice.
func runRandomPrograms(t *rapid.T, model spec.Model, prepare func(*hw.Machine) func(hw.AccessKind, hw.Uint, uint64)) {
	programs := rapid.SliceOfN(accesses, 2, 6).Draw(t, "programs")
	config := hw.Config{CPUs: len(programs), Model: model, Machine: rapid.SampledFrom(variants()).Draw(t, "machine")}
	if rapid.Bool().Draw(t, "hostile") {
		config.Chooser = hw.Hostile(rapid.Uint64().Draw(t, "seed"))
	}
	m, err := hw.New(config)
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	memory := hw.NewBlocks(m, "word", propertyWords/2, 32)
	after := prepare(m)
	var unique uint64
	m.Boot(func(c *hw.Context) {
		for _, a := range programs[c.CPU()] {
			c.Compute(a.Think)
			unique++
			word, v := memory.At(a.Word/2*32+a.Word%2), unique
			switch a.Kind {
			case hw.Load:
				v = word.Load(c)
			case hw.Store:
				word.Store(c, v)
			case hw.Atomic:
				v = word.FetchAdd(c, 1<<32)
			}
			after(a.Kind, word, v)
		}
	})
	if err := m.Run(); err != nil {
		t.Fatal(err)
	}
}

func TestALineNeverHasTwoWriters(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		model := rapid.SampledFrom(spec.Models()).Draw(t, "model")
		runRandomPrograms(t, model, func(m *hw.Machine) func(hw.AccessKind, hw.Uint, uint64) {
			return func(_ hw.AccessKind, word hw.Uint, _ uint64) {
				var cores [hw.Modified + 1]int
				for cpu := 0; cpu < m.CPUs(); cpu += m.Spec().Topology.ThreadsPerCore {
					cores[m.LineState(cpu, word.Addr())]++
				}
				if owners := cores[hw.Exclusive] + cores[hw.Modified]; owners > 1 || owners == 1 && cores[hw.Shared] > 0 {
					t.Errorf("%s has %d owners and %d sharers", m.NameOf(word.Addr()), owners, cores[hw.Shared])
				}
			}
		})
	})
}

func TestEveryLoadReturnsTheLastStoreUnderSC(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Events give the order of the accesses. What the programs got must agree with them.
		memory, unclaimed := map[hw.Addr]uint64{}, map[string]int{}
		runRandomPrograms(t, spec.SC, func(m *hw.Machine) func(hw.AccessKind, hw.Uint, uint64) {
			m.Observe(hw.Accessed, func(e hw.Event) {
				if e.Access != hw.Store && e.Value != memory[e.Addr] {
					t.Errorf("cpu %d read %d from %s, which holds %d", e.CPU, e.Value, m.NameOf(e.Addr), memory[e.Addr])
				}
				memory[e.Addr] = e.Value
				if e.Access == hw.Atomic {
					memory[e.Addr] += 1 << 32
				}
				unclaimed[fmt.Sprint(e.Access, e.Addr, e.Value)]++
			})
			return func(kind hw.AccessKind, word hw.Uint, v uint64) {
				key := fmt.Sprint(kind, word.Addr(), v)
				if unclaimed[key]--; unclaimed[key] < 0 {
					t.Errorf("a program got %d from %s, but no such access was made", v, m.NameOf(word.Addr()))
				}
			}
		})
	})
}
