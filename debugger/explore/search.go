package explore

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/smplab/smplab/hw"
)

// A Strategy is a way to pick the schedules to try.
type Strategy string

const (
	// All gives half the runs to Exhaustive, and the rest to PCT and Random. A
	// workload is too long for Exhaustive, and gets only those two.
	All Strategy = "all"
	// Exhaustive tries every schedule, those with the fewest preemptions first.
	Exhaustive Strategy = "exhaustive"
	// PCT runs the CPUs by random priorities, which change at a few random points.
	PCT Strategy = "pct"
	// Random departs from the usual order at random.
	Random Strategy = "random"
)

// Strategies lists the strategies, the default first.
func Strategies() []Strategy { return []Strategy{All, Exhaustive, PCT, Random} }

const (
	scenarioRuns = 2000
	workloadRuns = 40
	batchSize    = 256 // runs that are handed to the host's cores at once
)

// Options say how to search. The zero value is the default.
type Options struct {
	Strategy Strategy
	Runs     int // the budget; if 0, 2000 for a scenario and 40 for a workload
	Seed     uint64
	// Preemptions is the most that Exhaustive puts in a schedule. If 0, it goes on while there are runs left.
	Preemptions int
}

// Search looks for a schedule on which the target fails. It uses all host cores,
// and its result does not depend on their number. An error says that the target
// or the options are wrong, or that ctx has ended.
func Search(ctx context.Context, target Target, o Options) (Result, error) {
	o.Strategy = cmp.Or(o.Strategy, All)
	switch {
	case !slices.Contains(Strategies(), o.Strategy):
		return Result{}, fmt.Errorf("unknown strategy %q; choose one of: %v", o.Strategy, Strategies())
	case o.Runs < 0 || o.Preemptions < 0:
		return Result{}, fmt.Errorf("a search cannot have %d runs and %d preemptions; give 0 for the default", o.Runs, o.Preemptions)
	case target.timed():
		o.Runs = cmp.Or(o.Runs, workloadRuns)
	default:
		o.Runs = cmp.Or(o.Runs, scenarioRuns)
	}

	s := &searcher{ctx: ctx, target: target}
	var result Result
	plan := []Strategy{o.Strategy}
	if o.Strategy == All {
		if plan = []Strategy{Exhaustive, PCT, Random}; target.timed() {
			plan = []Strategy{Random, PCT}
		}
	}
	for i, strategy := range plan {
		budget := o.Runs - result.Runs
		if i < len(plan)-1 {
			budget = (budget + 1) / 2
		}
		if budget == 0 {
			break
		}
		covered, err := s.try(strategy, budget, o)
		result.Runs, result.Steps = result.Runs+covered.Runs, s.steps
		result.Covered = append(result.Covered, covered)
		if err != nil {
			return result, err
		}
		if s.failure != nil || covered.Complete {
			break
		}
	}
	if s.failure == nil {
		return result, nil
	}

	found := *s.failure
	// What Exhaustive finds has the fewest preemptions already.
	if result.Covered[len(result.Covered)-1].Strategy != Exhaustive {
		if err := s.shrink(); err != nil {
			return result, err
		}
	}
	told, err := tell(ctx, target, *s.failure)
	result.Failure, result.Unshrunk = &told, found.Schedule.departures()
	return result, err
}

// A searcher is one search under way.
type searcher struct {
	ctx     context.Context
	target  Target
	length  int   // of the first run, in choices
	steps   int64 // over all runs
	failure *Run
	wanted  hw.FaultKind // if set, other faults do not count
}

func (s *searcher) try(strategy Strategy, budget int, o Options) (Coverage, error) {
	if strategy == Exhaustive {
		return s.exhaust(budget, cmp.Or(o.Preemptions, maxTurns))
	}
	c, timed := Coverage{Strategy: strategy, Preemptions: -1}, s.target.timed()
	for c.Runs < budget && s.failure == nil {
		n, length := min(budget-c.Runs, batchSize), s.length
		if length == 0 {
			n = 1 // the usual run, which tells how long runs are
		}
		made, err := s.runAll(n, func(i int) *pilot {
			switch r := rand.New(rand.NewPCG(o.Seed, uint64(c.Runs+i))); {
			case length == 0:
				return Schedule{timed: timed}.pilot()
			case strategy == PCT:
				return newPilot(timed, pctTactic(r, length, timed))
			default:
				return newPilot(timed, randomTactic(r, length))
			}
		})
		if c.Runs += made; err != nil {
			return c, err
		}
	}
	return c, nil
}

// runAll makes n runs side by side, and ends as if it had made them in order and
// stopped at the first that fails. It returns how many runs that is.
func (s *searcher) runAll(n int, pilotOf func(i int) *pilot) (made int, err error) {
	var (
		runs    = make([]Run, n)
		errs    = make([]error, n)
		next    atomic.Int64
		stop    atomic.Bool // runs start in order, so all before a failure are under way
		workers sync.WaitGroup
	)
	for range min(runtime.GOMAXPROCS(0), n) {
		workers.Go(func() {
			for !stop.Load() {
				i := int(next.Add(1) - 1)
				if i >= n {
					return
				}
				runs[i], errs[i] = fly(s.ctx, s.target, func() *pilot { return pilotOf(i) }, nil)
				if errs[i] != nil || s.fails(runs[i]) {
					stop.Store(true)
				}
			}
		})
	}
	workers.Wait()

	for i := range runs {
		if errs[i] != nil {
			return i, errs[i]
		}
		s.length, s.steps = cmp.Or(s.length, runs[i].steps), s.steps+int64(runs[i].steps)
		if s.fails(runs[i]) {
			s.failure = &runs[i]
			return i + 1, nil
		}
	}
	return n, nil
}

func (s *searcher) fails(r Run) bool {
	return len(r.Faults) > 0 && (s.wanted == "" || r.Faults[0].Kind == s.wanted)
}
