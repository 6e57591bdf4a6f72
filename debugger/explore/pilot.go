package explore

import (
	"slices"

	"github.com/smplab/smplab/hw"
)

// This file defines the usual order, from which a schedule departs:
//
//  1. Stores drain, invalidations apply, interrupts arrive and devices act as
//     soon as they are near, unless a departure has held them back.
//  2. The CPU that ran last goes on, until it must wait or has had a slice.
//  3. Then the CPU that has waited longest takes over.
//
// So one departure is one preemption, or one step held back for as long as any
// CPU can run, and most bugs need only one or two. A workload keeps to this only
// for a burst after each departure, and otherwise to time order, since many CPUs
// that take turns would get less done than their clock ticks ask for.
//
// The limits keep every schedule fair, so that a hang is the program's fault.
const (
	near       hw.Cycles = 1000      // how far off a step may be, and still count as possible now
	slice                = 200       // choices for which a CPU goes on, or a step is held back
	burst      hw.Cycles = 5000      // of a workload, after a departure
	maxLate    hw.Cycles = 500_000   // the longest that any step is put off
	maxSkipped hw.Cycles = 1_000_000 // the time that departures may jump over, in all
)

// A tactic picks the step to make. The pilot overrules one that would be unfair.
type tactic func(p *pilot, steps []hw.Step, usual int) int

// A pilot is the chooser of one run. It notes where its tactic departs from the usual order.
type pilot struct {
	schedule Schedule // so far
	tactic   tactic
	onStep   func(s hw.Step, what stepNews) // for a narrator

	choices  int
	now      hw.Cycles
	earliest hw.Cycles // at which any step of this choice can be made
	skipped  hw.Cycles
	burstEnd hw.Cycles
	current  int // the CPU that ran last
	streak   int // its steps since another ran
	held     []heldStep
}

type heldStep struct {
	step  stepID
	until int // a choice
}

// A stepID tells a step from all others, from one choice to the next.
type stepID struct {
	kind hw.StepKind
	cpu  int
	at   hw.Cycles
	addr hw.Addr
}

func idOf(s hw.Step) stepID { return stepID{s.Kind, s.CPU, s.At, s.Addr} }

type stepNews uint8

const (
	madeInTime stepNews = iota
	heldBack
	madeLate
)

func newPilot(timed bool, t tactic) *pilot {
	return &pilot{schedule: Schedule{timed: timed}, tactic: t, current: -1}
}

func (*pilot) ChoosesInterrupts() {}

func (p *pilot) Choose(steps []hw.Step) int {
	first := 0
	for i := range steps {
		if steps[i].At < steps[first].At {
			first = i
		}
	}
	p.earliest = max(p.now, steps[first].At)
	for len(p.held) > 0 && p.held[0].until <= p.choices {
		p.held = p.held[1:]
	}

	overdue := p.now-steps[first].At > maxLate
	usual := first
	if !overdue && (!p.schedule.timed || p.now < p.burstEnd) {
		usual = p.usual(steps, first)
	}
	chosen := usual
	if !overdue && len(p.schedule.turns) < maxTurns {
		if wish := p.tactic(p, steps, usual); wish != usual && p.allows(steps[wish]) {
			chosen = wish
			p.depart(steps, usual, chosen)
		}
	}
	p.advance(steps[chosen])
	return chosen
}

func (p *pilot) usual(steps []hw.Step, first int) int {
	best, bestRank := first, 4
	for i, s := range steps {
		rank := 0
		switch {
		case !p.isNear(s) || s.Kind != hw.RunStep && p.holds(s):
			continue
		case s.Kind != hw.RunStep:
		case s.CPU != p.current:
			rank = 2
		case p.streak < slice:
			rank = 1
		default:
			rank = 3
		}
		if rank < bestRank || rank == bestRank && s.At < steps[best].At {
			best, bestRank = i, rank
		}
	}
	return best
}

func (p *pilot) isNear(s hw.Step) bool { return s.At <= p.earliest+near }

// allows reports whether a departure to s is fair.
func (p *pilot) allows(s hw.Step) bool { return p.isNear(s) || p.skipped+s.At-p.earliest <= maxSkipped }

func (p *pilot) holds(s hw.Step) bool {
	return slices.ContainsFunc(p.held, func(h heldStep) bool { return h.step == idOf(s) })
}

// preempts reports whether a departure counts against a bound. It is free only
// to pick another CPU than the usual one when the last must wait anyway.
func (p *pilot) preempts(steps []hw.Step, usual, chosen int) bool {
	return steps[usual].Kind != hw.RunStep || steps[chosen].Kind != hw.RunStep || !p.isNear(steps[chosen]) ||
		slices.ContainsFunc(steps, func(s hw.Step) bool { return s.Kind == hw.RunStep && s.CPU == p.current && p.isNear(s) })
}

func (p *pilot) depart(steps []hw.Step, usual, chosen int) {
	p.schedule.turns = append(p.schedule.turns, turn{p.choices, chosen})
	if !p.isNear(steps[chosen]) {
		p.skipped += steps[chosen].At - p.earliest
	}
	p.burstEnd = max(p.now, steps[chosen].At) + burst
	if s := steps[usual]; s.Kind != hw.RunStep && !p.holds(s) {
		p.held = append(p.held, heldStep{idOf(s), p.choices + slice})
		if p.onStep != nil {
			p.onStep(s, heldBack)
		}
	}
}

// advance notes the step that has been chosen.
func (p *pilot) advance(s hw.Step) {
	p.choices++
	p.now = max(p.now, s.At)
	switch {
	case s.Kind == hw.RunStep && s.CPU == p.current:
		p.streak++
	case s.Kind == hw.RunStep:
		p.current, p.streak = s.CPU, 1
	case p.onStep != nil && p.holds(s):
		p.onStep(s, madeLate)
	case p.onStep != nil:
		p.onStep(s, madeInTime)
	}
}
