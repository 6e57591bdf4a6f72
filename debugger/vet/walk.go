package vet

import (
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
)

const (
	maxAlike  = 4   // states with the same locks that a block keeps apart
	maxStates = 200 // sets of locks with which a block is walked
)

// A walker follows the paths through one function.
type walker struct {
	*unit
	fn       *ssa.Function
	id       string
	emulated bool
	labels   map[ssa.Value]string
	sites    map[ssa.Value]string

	seen    map[*ssa.BasicBlock]map[string][]*state // by signature
	queue   []visit
	summary summary
	noted   map[string]bool // events that are in the summary

	// By class: that the function takes, that it releases, and of which a loop does either to many.
	taken, released, looped map[string]bool
}

type visit struct {
	block *ssa.BasicBlock
	state *state
}

func summarise(u *unit, fn *ssa.Function) *summary {
	w := &walker{
		unit: u, fn: fn, id: funcID(fn), emulated: hasContext(fn.Signature),
		labels: labelsOf(fn), sites: map[ssa.Value]string{},
		seen: map[*ssa.BasicBlock]map[string][]*state{}, noted: map[string]bool{},
		taken: map[string]bool{}, released: map[string]bool{}, looped: map[string]bool{},
	}
	start := newState()
	for _, v := range fn.FreeVars {
		start.cells[v] = w.parameter(v)
	}
	for w.queue = []visit{{fn.Blocks[0], start}}; len(w.queue) > 0; w.queue = w.queue[1:] {
		states := []*state{w.queue[0].state}
		for _, instruction := range w.queue[0].block.Instrs {
			var next []*state
			for _, s := range states {
				next = append(next, w.execute(s, instruction)...)
			}
			states = w.thin(next)
		}
	}
	w.settleLoops()
	w.checkBalance()
	w.simplifyExits()
	return &w.summary
}

// execute returns the states in which the block goes on after an instruction.
func (w *walker) execute(s *state, instruction ssa.Instruction) []*state {
	switch in := instruction.(type) {
	case *ssa.Call:
		s.age(w.site(in))
		return w.call(s, w.invocation(s, in))
	case *ssa.Defer:
		if call := w.invocation(s, in); !slices.ContainsFunc(s.deferred, func(d invocation) bool { return d.site == call.site }) {
			s.deferred = append(s.deferred, call)
		}
	case *ssa.RunDefers:
		return w.runDeferred(s)
	case *ssa.Alloc:
		s.age(w.site(in))
		s.cells[in] = w.zeroValue(in)
	case *ssa.Store:
		w.store(s, in)
	case *ssa.MapUpdate:
		w.write(s, elementOf(w.term(s, in.Map), w.term(s, in.Key)), in)
	case *ssa.MakeInterface:
		w.bindMethods(s, in)
	case *ssa.UnOp:
		w.unary(s, in)
	case *ssa.Next:
		s.age(w.site(in))
	case *ssa.Go:
		w.useHost(s, "a goroutine", in)
	case *ssa.Send, *ssa.Select:
		w.useHost(s, "a channel", in)
	case *ssa.Jump:
		w.follow(s, in.Block(), 0)
	case *ssa.If:
		condition := w.term(s, in.Cond)
		for i, excluded := range []truth{zero, nonZero} {
			if s.decide(condition) != excluded {
				taken := s.clone()
				taken.assume(condition, i == 0)
				w.follow(taken, in.Block(), i)
			}
		}
	case *ssa.Return:
		w.leave(s, in)
	}
	return []*state{s}
}

func (w *walker) unary(s *state, in *ssa.UnOp) {
	if in.Op == token.ARROW {
		w.useHost(s, "a channel", in)
	} else if held := s.cells[in.X]; in.Op == token.MUL && held != nil {
		s.values[in] = held
	}
}

func (w *walker) store(s *state, in *ssa.Store) {
	address, value := w.term(s, in.Addr), w.term(s, in.Val)
	w.write(s, address, in)
	if s.cells[in.Addr] != nil {
		s.cells[in.Addr] = value
	} else if isFunc(in.Val.Type()) {
		w.detach(s, address.class(), value, w.here(s, in))
	}
}

func (w *walker) runDeferred(s *state) []*state {
	states, calls := []*state{s}, s.deferred
	s.deferred = nil
	for _, call := range slices.Backward(calls) {
		var next []*state
		for _, s := range states {
			if closure, ok := call.common.Value.(*ssa.MakeClosure); ok && closure.Fn.(*ssa.Function).Parent() != nil {
				call.callee = w.term(s, closure) // it sees its variables as they are now
			}
			next = append(next, w.call(s, call)...)
		}
		states = next
	}
	return states
}

// follow carries a state along an edge of the flow graph.
func (w *walker) follow(s *state, from *ssa.BasicBlock, successor int) {
	to := from.Succs[successor]
	isLoop := slices.ContainsFunc(to.Preds, to.Dominates)
	chosen := map[ssa.Value]*term{}
	var counters []*ssa.Phi
	for _, instruction := range to.Instrs {
		if phi, ok := instruction.(*ssa.Phi); ok {
			chosen[phi] = w.term(s, phi.Edges[slices.Index(to.Preds, from)]).labelled(w.labels[phi])
			if isLoop && isNumber(phi.Type()) {
				counters = append(counters, phi)
			}
		}
	}
	maps.DeleteFunc(s.values, func(v ssa.Value, _ *term) bool {
		block := v.(ssa.Instruction).Block()
		return block == to || !block.Dominates(to)
	})
	maps.Copy(s.values, chosen)
	for _, phi := range counters {
		s.age(w.site(phi))
		s.values[phi] = w.fresh(phi)
	}

	if w.seen[to] == nil {
		w.seen[to] = map[string][]*state{}
	}
	if len(w.seen[to]) < maxStates && w.admit(w.seen[to], s) {
		w.queue = append(w.queue, visit{to, s.clone()})
	}
}

// admit adds s to a set of states, unless one of them covers it. Once there are
// enough that are like it, it is widened to cover the newest, so loops end.
func (w *walker) admit(set map[string][]*state, s *state) bool {
	signature := s.signature()
	alike := set[signature]
	if slices.ContainsFunc(alike, func(old *state) bool { return old.covers(s) }) {
		return false
	}
	if len(alike) >= maxAlike {
		s.widen(alike[len(alike)-1], func(v ssa.Value) *term {
			return newTerm(term{Op: lost, Name: w.site(v), Label: w.labels[v]})
		})
	}
	set[signature] = append(alike, s)
	return true
}

// thin keeps a run of calls that each return in several ways from multiplying states.
func (w *walker) thin(states []*state) []*state {
	if len(states) <= maxAlike {
		return states
	}
	set := map[string][]*state{}
	return slices.DeleteFunc(states, func(s *state) bool { return len(set) >= maxStates || !w.admit(set, s) })
}

// leave notes an exit.
func (w *walker) leave(s *state, in *ssa.Return) {
	e := exit{Locks: s.locks, At: w.step(in.Pos())}
	for _, v := range in.Results {
		result := w.term(s, v)
		e.Results, e.Truths = append(e.Results, result), append(e.Truths, truthOf(s, v.Type(), result))
	}
	if isLoopBody(w.fn) {
		for _, v := range w.fn.FreeVars {
			e.Sets = append(e.Sets, s.cells[v])
		}
	}
	w.summary.Exits = append(w.summary.Exits, e)
}

func truthOf(s *state, t types.Type, result *term) truth {
	switch {
	case isBool(t):
		return s.decide(result)
	case result.Op == variable, result.Op == global && isError(t):
		return nonZero
	case slices.ContainsFunc(s.locks.Held, func(h hold) bool { return h.belongsTo(result) }):
		return nonZero
	}
	return -s.decide(equality(result, nilTerm))
}

// simplifyExits leaves only those that make a difference to a caller.
func (w *walker) simplifyExits() {
	const maxExits = 4
	exits := w.summary.Exits
	if !isLoopBody(w.fn) && !slices.ContainsFunc(exits, func(e exit) bool { return !e.Locks.empty() }) {
		for _, e := range exits {
			clear(e.Truths)
			for i, result := range e.Results {
				t := w.fn.Signature.Results().At(i).Type()
				if !worthReturning(result, t) || isNumber(t) && len(exits) > 1 {
					e.Results[i] = nil
				}
			}
		}
		if exits = distinct(exits); len(exits) > maxExits {
			exits = exits[:1]
			clear(exits[0].Results)
		}
	}
	w.summary.Exits = distinct(exits)
}

// worthReturning reports whether a caller can learn from a result which lock,
// word or function it is, or that it is new memory.
func worthReturning(t *term, of types.Type) bool {
	switch t.Op {
	case constant, global:
		return isLock(of) || isFunc(of)
	case variable, function:
		return true
	case fresh:
		return len(t.Args) == 0
	case field, element:
		return t.pure() || t.guard() != nil || isLock(of) || isFunc(of)
	}
	return t.pure()
}

func distinct(exits []exit) []exit {
	seen := map[string]bool{}
	return slices.DeleteFunc(exits, func(e exit) bool {
		key := e.Locks.key()
		for _, t := range slices.Concat(e.Results, e.Sets) {
			if key += ","; t != nil {
				key += t.Key
			}
		}
		for _, t := range e.Truths {
			key += string(rune('1' + t))
		}
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}
