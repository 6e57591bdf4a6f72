package explore

import (
	"slices"

	"github.com/smplab/smplab/hw"
)

// A branch is a schedule that has not been run: one that has, and one more departure.
type branch struct {
	parent []turn
	turn   turn
}

// branches are the schedules that wait, as far as the budget could reach them.
type branches struct {
	list []branch
	cut  bool // there are more
}

func (b *branches) add(room int, more ...branch) {
	fit := min(len(more), max(room-len(b.list), 0))
	b.list, b.cut = append(b.list, more[:fit]...), b.cut || fit < len(more)
}

func (b *branches) merge(room int, other branches) {
	b.add(room, other.list...)
	b.cut = b.cut || other.cut
}

// A fork is the schedules that go on from one run: with no more preemptions than it has, and with one more.
type fork struct{ free, preempting branches }

// exhaust runs every schedule with no preemption, then every one with one, and so
// on up to a bound, as far as the budget goes. Each is run once, since a run
// branches only after its own last departure.
func (s *searcher) exhaust(budget, bound int) (c Coverage, err error) {
	c = Coverage{Strategy: Exhaustive, Preemptions: -1}
	level, next := branches{list: []branch{{turn: turn{choice: -1}}}}, branches{}
	for c.Runs < budget && s.failure == nil {
		batch := level.list[:min(len(level.list), budget-c.Runs, batchSize)]
		level.list = level.list[len(batch):]
		forks, room := make([]fork, len(batch)), budget-c.Runs
		made, err := s.runAll(len(batch), func(i int) *pilot { return s.branchOut(batch[i], &forks[i], room) })
		if c.Runs += made; err != nil || s.failure != nil {
			return c, err
		}
		for _, f := range forks {
			level.merge(room, f.free)
			next.merge(room, f.preempting)
		}
		if len(level.list) == 0 && !level.cut {
			c.Preemptions++
			c.Complete = len(next.list) == 0 && !next.cut
			level, next = next, branches{}
		}
		if len(level.list) == 0 || c.Preemptions == bound {
			break
		}
	}
	return c, nil
}

// branchOut returns a pilot that follows b, and notes in f where else it could have gone.
func (s *searcher) branchOut(b branch, f *fork, room int) *pilot {
	turns := b.parent
	if b.turn.choice >= 0 {
		turns = append(slices.Clip(turns), b.turn)
	}
	*f = fork{}
	p := Schedule{s.target.timed(), turns}.pilot()
	follow := p.tactic
	p.tactic = func(p *pilot, steps []hw.Step, usual int) int {
		if p.choices <= b.turn.choice {
			return follow(p, steps, usual)
		}
		for i, step := range steps {
			switch other := (branch{turns, turn{p.choices, i}}); {
			case i == usual || !p.allows(step):
			case p.preempts(steps, usual, i):
				f.preempting.add(room, other)
			default:
				f.free.add(room, other)
			}
		}
		return usual
	}
	return p
}
