package vet

import (
	"fmt"
	"slices"
	"strconv"
)

// An instance is one call of a function. It turns what the function's summary
// says into the terms of the caller.
type instance struct {
	args  []*term
	site  string
	chain chain
}

func (in instance) term(t *term) *term {
	if t == nil {
		return nil
	}
	return t.rewritten(func(part *term) *term {
		switch part.Op {
		case fresh, lost:
			return part.renamed(in.site + part.Name)
		case parameter:
			if i, _ := strconv.Atoi(part.Name); i < len(in.args) {
				return in.args[i]
			}
			return newTerm(term{Op: fresh, Name: in.site + "$" + part.Name, Label: part.Label, Excused: part.Excused, Passed: true})
		}
		return part
	})
}

func (in instance) terms(list []*term) (result []*term) {
	for _, t := range list {
		result = append(result, in.term(t))
	}
	return result
}

func (in instance) locks(l lockset) lockset {
	return l.mapped(func(h hold) hold {
		h.Lock, h.Chain = in.term(h.Lock), slices.Concat(in.chain, h.Chain)
		return h
	})
}

func (in instance) exit(e exit) exit {
	return exit{in.locks(e.Locks), in.terms(e.Results), e.Truths, in.terms(e.Sets), e.At}
}

// event places an event of the callee in the setting of the call.
func (in instance) event(e event, at setting) event {
	e.Term, e.Args = in.term(e.Term), in.terms(e.Args)
	e.In.Locks, e.In.Chain = in.locks(e.In.Locks), slices.Concat(in.chain, e.In.Chain)
	if !e.In.Detached {
		e.In.Locks = at.Locks.then(e.In.Locks)
		e.In.Racy, e.In.Emulated, e.In.Detached = e.In.Racy || at.Racy, e.In.Emulated || at.Emulated, at.Detached
	}
	return e
}

// note leaves an event for the function's callers, unless one like it is there.
func (w *walker) note(e event) {
	const maxEvents = 2000
	what, place := e.Term.Shape, ""
	if e.Kind == takes && !e.Term.pure() {
		what = e.Term.class()
	}
	if e.Kind != takes && len(e.In.Chain) > 0 {
		place = lineOf(e.In.Chain[0].Place) + lineOf(e.In.Chain.last().Place)
	}
	key := fmt.Sprint(e.Kind, what, place, e.Store, e.In.Locks.key(), e.In.Racy, e.In.Emulated, e.In.Detached,
		w.all.Directives.onChain(ordered, e.In.Chain))
	for _, arg := range e.Args {
		key += arg.Shape
	}
	if !w.noted[key] && len(w.summary.Events) < maxEvents {
		w.noted[key] = true
		w.summary.Events = append(w.summary.Events, e)
	}
}
