package memsys

import (
	"testing"

	"github.com/smplab/smplab/hw/spec"
)

func TestCoherentDMASnoopsTheCaches(t *testing.T) {
	s := build(t, spec.SC, 1)
	s.Store(0, x, 1, 0)
	expect(t, "the device's read", s.DeviceRead(x, 0), 1)
	expect(t, "the line after it", s.State(0, x), Shared)
	s.DeviceWrite(x, 2, 0)
	expect(t, "the line after a write", s.State(0, x), Invalid)
	expect(t, "the CPU's load", load(s, 0, x), 2)
}

func TestWithoutCoherenceADeviceSeesOnlyWhatWasWrittenBack(t *testing.T) {
	for name, writeBack := range map[string]func(*System){
		"clean":          func(s *System) { s.Clean(x, 0) },
		"flush":          func(s *System) { s.Flush(x, 0) },
		"eviction":       func(s *System) { load(s, 0, y); load(s, 0, z) },
		"another's load": func(s *System) { load(s, 1, x) },
	} {
		s := build(t, spec.SC, 2, incoherentDMA, twoLines)
		s.Store(0, x, 1, 0)
		expect(t, "before "+name, s.DeviceRead(x, 0), 0)
		writeBack(s)
		expect(t, "after "+name, s.DeviceRead(x, 0), 1)
	}
}

func TestWithoutCoherenceACPUSeesADevicesWriteOnlyAfterAFlush(t *testing.T) {
	for _, model := range spec.Models() {
		s := build(t, model, 2, incoherentDMA)
		load(s, 0, x)
		s.DeviceWrite(x, 1, 0)
		s.DeviceWrite(x+WordBytes, 2, 0)
		both := func(cpu int) [2]uint64 { return [2]uint64{load(s, cpu, x), load(s, cpu, x+WordBytes)} }
		expect(t, "a CPU that had no copy", both(1), [2]uint64{1, 2})
		expect(t, "the CPU that had one", both(0), [2]uint64{})
		s.ApplyAll(0, 0)
		expect(t, "after a read barrier", both(0), [2]uint64{})
		s.Flush(x, 0)
		expect(t, "after a flush", both(0), [2]uint64{1, 2})
	}
}

func TestDMATakesItsTurnOnTheBus(t *testing.T) {
	s := build(t, spec.SC, 1, fabric(spec.Bus))
	ic := s.spec.Interconnect
	expect(t, "the device's wait", s.DeviceTransfer(x, 0), 0)
	expect(t, "the CPU's miss", loadTime(s, 0, y, 0), ic.Busy+ic.DataBusy+ic.Memory)
}
