package pagepools

import (
	"github.com/smplab/smplab/debugger/explore"
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/labs/internal/rig"
	"github.com/smplab/smplab/sched"
)

func (s Solution) steal() explore.Scenario {
	const pages = 4
	return explore.Scenario{
		Name: "steal", Summary: "each CPU takes all the pages that it can get, and gives them back", CPUs: 3, Check: true,
		Setup: func(w *explore.World) {
			l, meeting := s.newLedger(w.Locks(), pages), rig.NewMeeting(w.Machine)
			rig.OnAll(w, func(c *hw.Context) {
				l.put(c, l.take(c, pages+1))
				if meeting.Meet(c); c.CPU() == 0 {
					l.audit(c)
				}
			})
		},
	}
}

func (s Solution) loot() explore.Scenario {
	return explore.Scenario{
		Name: "loot", Summary: "one CPU has a page for each, and all ask for one", CPUs: 3, Check: true,
		Setup: func(w *explore.World) {
			pages := w.Machine.CPUs()
			l, meeting := s.newLedger(w.Locks(), pages), rig.NewMeeting(w.Machine)
			l.exact = true
			rig.OnAll(w, func(c *hw.Context) {
				if c.CPU() == 0 {
					l.put(c, l.take(c, pages))
				}
				meeting.Meet(c)
				l.take(c, 1)
			})
		},
	}
}

// A relay has CPUs act one after another. Meetings would do that too, but leave so
// many orders open that a search would seldom come to the ones that matter.
type relay struct{ batons *hw.Table[hw.Int] } // atomic: 1 from a pass to its wait

func (r relay) pass(c *hw.Context, to int) {
	c.WriteBarrier() // pairs with the read barrier in wait
	r.batons.At(to).Swap(c, 1)
}

func (r relay) wait(c *hw.Context) {
	r.batons.At(c.CPU()).Await(c, 1)
	r.batons.At(c.CPU()).Swap(c, 0)
	c.ReadBarrier()
}

func (s Solution) lastPage() explore.Scenario {
	return explore.Scenario{
		Name: "last-page", Summary: "while CPU 0 looks for a page, one CPU frees its own and another takes the other", CPUs: 3, Check: true,
		Setup: func(w *explore.World) {
			l, r := s.newLedger(w.Locks(), 2), relay{hw.NewTable[hw.Int](w.Machine, "baton", 3)}
			l.exact = true
			var held [3][]int // by CPU
			// CPUs 1 and 2 swap roles, since CPU 0 may look at either first.
			seeker := func(c *hw.Context) {
				held[1], held[2] = l.take(c, 1), l.take(c, 1)
				for _, giver := range []int{1, 2} {
					r.pass(c, 3-giver)
					r.wait(c)
					r.pass(c, giver)
					found := l.take(c, 1)
					r.wait(c)
					held[giver] = found
				}
			}
			other := func(c *hw.Context) {
				for _, giver := range []int{1, 2} {
					r.wait(c)
					if l.put(c, held[c.CPU()]); c.CPU() == giver {
						r.pass(c, 3-giver)
						continue
					}
					r.pass(c, 0)
					r.wait(c)
					held[c.CPU()] = l.take(c, 1)
					r.pass(c, 0)
				}
			}
			w.OnCPUs(seeker, other, other)
		},
	}
}

const (
	pagesPerCPU = 64
	parcel      = 8 // pages that are handed over at a time
	closed      = -1
)

// A mailbox takes pages from one CPU to another.
type mailbox struct {
	count hw.Int // 0 while it is the sender's, and else the receiver's
	pages [parcel]hw.Int
}

func (b *mailbox) send(c *hw.Context, count int, pages []int) {
	b.count.Await(c, 0)
	for i, page := range pages {
		b.pages[i].Store(c, page)
	}
	c.WriteBarrier() // pairs with the read barrier in receive
	b.count.Store(c, count)
}

func (b *mailbox) receive(c *hw.Context) (pages []int, open bool) {
	count := b.count.AwaitChange(c, 0, hw.Never)
	c.ReadBarrier()
	for i := range count {
		pages = append(pages, b.pages[i].Load(c))
	}
	b.count.Store(c, 0)
	return pages, count != closed
}

func (s Solution) handOff() workload.Workload {
	return workload.Workload{
		Name:    "handoff",
		Summary: "even CPUs get pages, and pass them to odd ones, which put them back one by one; an operation is one page",
		Params:  []workload.Param{{Name: "think", Default: 1000, Min: 10, Max: 1_000_000, Summary: "mean cycles of work on each page"}},
		Setup: func(j *workload.Job) {
			m := j.Machine
			l, meeting := s.newLedger(j.Kernel.Scheme().NewSubsystem("LAB"), pagesPerCPU*m.CPUs()), rig.NewMeeting(m)
			boxes := hw.NewTable[mailbox](m, "mailbox", (m.CPUs()+1)/2)
			took, think := j.Sampler("get_cycles"), hw.Cycles(j.Param("think"))

			fill := func(c *hw.Context, dice *hw.Rand) (pages []int) {
				for range parcel {
					c.Compute(dice.Around(think))
					took.Add(rig.Timed(c, func() {
						if page, ok := l.get(c); ok {
							pages = append(pages, page)
							j.Done(c)
						}
					}))
				}
				return pages
			}
			j.Threads(m.CPUs(), sched.Options{Bound: true}, func(c *hw.Context, id int) {
				box, dice := boxes.At(id/2), m.Rand(id)
				switch {
				case id%2 == 1:
					for pages, open := box.receive(c); open; pages, open = box.receive(c) {
						for i := range pages {
							c.Compute(dice.Around(think))
							l.put(c, pages[i:i+1])
						}
					}
				case id == m.CPUs()-1: // it has no partner
					for j.Running() {
						l.put(c, fill(c, &dice))
					}
				default:
					for j.Running() {
						if pages := fill(c, &dice); len(pages) > 0 {
							box.send(c, len(pages), pages)
						}
					}
					box.send(c, closed, nil)
				}
				if meeting.Meet(c); id == 0 {
					l.audit(c)
				}
			})
		},
	}
}
