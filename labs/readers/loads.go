package readers

import (
	"slices"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/labs/internal/rig"
	"github.com/smplab/smplab/sched"
)

// A section calls inside once it has nothing more to wait for.
type section func(c *hw.Context, inside func())

func (s Solution) lockLoad() workload.Workload {
	return load("rwlock", "CPUs read or write two words under the lock", func(m *hw.Machine) (read, write section) {
		g := s.newGuarded(m)
		return g.read, g.write
	})
}

func (s Solution) rcuLoad() workload.Workload {
	return load("rcu", "CPUs read a record that CPU 0 replaces; other writers only synchronize", func(m *hw.Machine) (read, write section) {
		v := s.newVersioned(m)
		return v.read, func(c *hw.Context, inside func()) {
			if c.CPU() == 0 {
				v.update(c)
			} else {
				v.synchronize(c)
			}
			inside()
		}
	})
}

// A waitingRoom notes since when each CPU has waited. One that starves could not
// report that, so whoever gets in does.
type waitingRoom struct {
	since   []hw.Cycles // by CPU, or never
	longest *workload.Sampler
}

func newWaitingRoom(j *workload.Job, name string) waitingRoom {
	return waitingRoom{slices.Repeat([]hw.Cycles{hw.Never}, j.Machine.CPUs()), j.Sampler(name)}
}

func (r waitingRoom) report(c *hw.Context) { r.longest.Add(int64(c.Now() - slices.Min(r.since))) }

func load(name, summary string, build func(m *hw.Machine) (read, write section)) workload.Workload {
	return workload.Workload{
		Name: name, Summary: summary + "; an operation is one section",
		Params: []workload.Param{
			{Name: "writers", Default: 0, Min: 0, Max: 256, Summary: "CPUs that write; the others read"},
			{Name: "hold", Default: 1000, Min: 100, Max: 100_000, Summary: "mean cycles of work in a section"},
			{Name: "think", Default: 1000, Min: 0, Max: 1_000_000, Summary: "mean cycles of work between two"},
		},
		Setup: func(j *workload.Job) {
			read, write := build(j.Machine)
			readers, writers, cost := newWaitingRoom(j, "reader_wait"), newWaitingRoom(j, "writer_wait"), j.Sampler("read_cycles")
			hold, think := hw.Cycles(j.Param("hold")), hw.Cycles(j.Param("think"))

			j.Threads(j.Machine.CPUs(), sched.Options{Bound: true}, func(c *hw.Context, id int) {
				writes, pass, room := id < j.Param("writers"), read, readers
				if writes {
					pass, room = write, writers
				}
				for dice := j.Machine.Rand(id); j.Running(); j.Done(c) {
					c.Compute(dice.Around(think))
					work := dice.Around(hold)
					took := rig.Timed(c, func() { // which also keeps it on its CPU
						room.since[id] = c.Now()
						pass(c, func() {
							readers.report(c)
							writers.report(c)
							room.since[id] = hw.Never
							c.Compute(work)
						})
					})
					if !writes {
						cost.Add(took - int64(work))
					}
				}
			})
		},
	}
}
