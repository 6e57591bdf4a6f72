package vet

import (
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// A state is what is known at one point of a path.
type state struct {
	locks    lockset
	values   map[ssa.Value]*term // that differ from path to path
	cells    map[ssa.Value]*term // what variables hold whose address is taken
	branches map[string]branch   // by the key of the condition
	deferred []invocation
}

// A branch is a condition that the path has tested.
type branch struct {
	condition *term
	holds     bool
}

var (
	nilTerm   = constantOf("nil")
	trueTerm  = constantOf("true")
	falseTerm = constantOf("false")
)

func newState() *state {
	return &state{values: map[ssa.Value]*term{}, cells: map[ssa.Value]*term{}, branches: map[string]branch{}}
}

func (s *state) clone() *state {
	return &state{s.locks, maps.Clone(s.values), maps.Clone(s.cells), maps.Clone(s.branches), slices.Clip(s.deferred)}
}

// signature is equal for states that may be merged. Those that differ in their
// locks never are, so a lock taken under a condition is released under the same.
func (s *state) signature() string {
	key := s.locks.key()
	for _, d := range s.deferred {
		key += "," + d.site
	}
	return key
}

// covers reports whether s allows all that other does.
func (s *state) covers(other *state) bool {
	for key, b := range s.branches {
		if o, ok := other.branches[key]; !ok || o.holds != b.holds {
			return false
		}
	}
	agree := func(mine, theirs map[ssa.Value]*term) bool {
		for v, t := range mine {
			if o := theirs[v]; t.Op != lost && (o == nil || o.Key != t.Key) {
				return false
			}
		}
		return true
	}
	return agree(s.values, other.values) && agree(s.cells, other.cells)
}

// widen forgets whatever other does not agree with.
func (s *state) widen(other *state, forget func(ssa.Value) *term) {
	maps.DeleteFunc(s.branches, func(key string, b branch) bool {
		o, ok := other.branches[key]
		return !ok || o.holds != b.holds
	})
	for _, pair := range [][2]map[ssa.Value]*term{{s.values, other.values}, {s.cells, other.cells}} {
		for v, t := range pair[0] {
			if o := pair[1][v]; o == nil || o.Key != t.Key {
				pair[0][v] = forget(v)
			}
		}
	}
}

// age sets apart what an instruction gave on an earlier turn of a loop.
func (s *state) age(site string) {
	older := func(t *term) *term {
		if !strings.Contains(t.Key, site) {
			return t
		}
		return t.rewritten(func(part *term) *term {
			if (part.Op == fresh || part.Op == lost) && strings.HasPrefix(part.Name, site) && !strings.HasSuffix(part.Name, "'") {
				return part.renamed(part.Name + "'")
			}
			return part
		})
	}
	for _, terms := range []map[ssa.Value]*term{s.values, s.cells} {
		for v, t := range terms {
			terms[v] = older(t)
		}
	}
	for _, b := range slices.Collect(maps.Values(s.branches)) {
		if aged := older(b.condition); aged != b.condition {
			delete(s.branches, b.condition.Key)
			if aged.Key != b.condition.Key {
				s.branches[aged.Key] = branch{aged, b.holds}
			}
		}
	}
	s.locks = s.locks.mapped(func(h hold) hold {
		h.Lock = older(h.Lock)
		return h
	})
}

func equality(a, b *term) *term {
	if a.Key > b.Key {
		a, b = b, a
	}
	return operationOf("==", a, b)
}

// decide says whether a condition holds on this path.
func (s *state) decide(condition *term) truth {
	verdict := func(holds bool) truth {
		if holds {
			return nonZero
		}
		return zero
	}
	if b, ok := s.branches[condition.Key]; ok {
		return verdict(b.holds)
	}
	switch {
	case condition.Op == constant:
		return verdict(condition.Key == trueTerm.Key)
	case condition.Op != operation:
	case condition.Name == "!":
		return -s.decide(condition.Args[0])
	case condition.Name == "==":
		a, b := condition.Args[0], condition.Args[1]
		if a.Op == constant && b.Op == constant || a.Key == b.Key && a.Op != variable && b.Op != variable && !a.has(lost) {
			return verdict(a.Key == b.Key)
		}
	}
	return undecided
}

func (s *state) assume(condition *term, holds bool) {
	if condition.Op == operation && condition.Name == "!" {
		s.assume(condition.Args[0], !holds)
	} else if condition.Op != constant {
		s.branches[condition.Key] = branch{condition, holds}
	}
}

// same reports whether two terms are one lock, given the equalities on this path.
func (s *state) same(a, b *term) bool {
	if a.Shape == b.Shape {
		return true
	}
	for _, tested := range s.branches {
		if c := tested.condition; tested.holds && c.Op == operation && c.Name == "==" {
			unify := strings.NewReplacer(c.Args[0].Shape, c.Args[1].Shape)
			if unify.Replace(a.Shape) == unify.Replace(b.Shape) {
				return true
			}
		}
	}
	return false
}
