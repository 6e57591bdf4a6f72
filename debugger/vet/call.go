package vet

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ssa"
)

// maxChain ends a recursion through callbacks.
const maxChain = 40

// An invocation is a call whose operands have been worked out.
type invocation struct {
	instruction ssa.CallInstruction
	common      *ssa.CallCommon
	site        string
	callee      *term
	object      *types.Func // nil unless the callee is named
	args        []*term     // the receiver first
}

func (w *walker) invocation(s *state, in ssa.CallInstruction) invocation {
	call := invocation{instruction: in, common: in.Common()}
	if value := in.Value(); value != nil {
		call.site = w.site(value)
	} else {
		call.site = fmt.Sprintf("<%s defer %v>", w.fn.Name(), w.pass.Fset.Position(in.Pos()).Offset)
	}
	if call.callee = w.term(s, call.common.Value); call.common.IsInvoke() {
		call.object, call.args = call.common.Method, []*term{call.callee}
		call.callee = slotOf(methodSlot(call.common.Method))
	} else if fn, ok := call.common.Value.(*ssa.Function); ok && !isWrapper(fn) {
		call.object, _ = fn.Object().(*types.Func)
	}
	for _, arg := range call.common.Args {
		call.args = append(call.args, w.term(s, arg))
	}
	return call
}

func slotOf(name string) *term { return newTerm(term{Op: slot, Name: name}) }

func methodSlot(method *types.Func) string { return "method " + method.Origin().FullName() }

func (w *walker) step(pos token.Pos) step {
	if syntax := w.fn.Syntax(); !pos.IsValid() && syntax != nil {
		pos = syntax.End() - 1
	} else if !pos.IsValid() {
		pos = w.fn.Pos()
	}
	return step{funcName(w.fn), w.pass.Pkg.Path(), w.pass.Fset.Position(pos), pos}
}

// here returns the setting of an instruction.
func (w *walker) here(s *state, in ssa.Instruction) setting {
	if isWrapper(w.fn) {
		return setting{Locks: s.locks} // it has no source
	}
	return setting{Locks: s.locks, Chain: chain{w.step(in.Pos())}, Emulated: w.emulated}
}

// call returns the states in which a call can return.
func (w *walker) call(s *state, call invocation) []*state {
	at := w.here(s, call.instruction)
	if builtin, ok := call.common.Value.(*ssa.Builtin); ok {
		w.callBuiltin(s, builtin.Name(), call)
		return []*state{s}
	}
	if states, ok := w.callPrimitive(s, call, at); ok {
		return states
	}
	if body := loopBodyOf(call); body != nil {
		return w.iterate(s, call, body, at)
	}

	callee := w.run(s, call.callee, call.args, call.site, at)
	if callee == nil {
		w.runArguments(s, call, at)
	}
	w.forgetCaptured(s, call)
	if callee == nil {
		w.setResults(s, call, exit{})
		return []*state{s}
	}
	var states []*state
	into := instance{slices.Concat(call.callee.content().Args, call.args), call.site, at.Chain}
	for _, e := range callee.Exits {
		after, e := s.clone(), into.exit(e)
		w.change(after, e.Locks)
		w.setResults(after, call, e)
		states = append(states, after)
	}
	return states
}

// run replays what a function does, if that is known, and returns its summary.
func (w *walker) run(s *state, callee *term, args []*term, site string, at setting) *summary {
	switch callee = callee.content(); {
	case callee.Op == parameter:
		w.note(event{Kind: callsBack, Term: callee, Args: args, In: at})
	case callee.Op == function && w.walking[callee.Name]:
		w.bindings = append(w.bindings, [2]string{"recursion " + callee.Name, callee.Name})
		w.take(slotOf("recursion "+callee.Name), at)
	case callee.Op == function && len(at.Chain) < maxChain:
		known := w.summaryOf(callee.Name)
		if known == nil {
			return nil
		}
		w.called[callee.Name] = true
		into := instance{slices.Concat(callee.Args, args), site, at.Chain}
		for _, e := range known.Events {
			w.replay(s, into.event(e, at), site)
		}
		return known
	case callee.class() != "":
		w.take(slotOf(callee.class()), at)
	}
	return nil
}

func (w *walker) replay(s *state, e event, site string) {
	switch e.Kind {
	case takes:
		w.take(e.Term, e.In)
	case touches:
		w.touch(s, e.Term, e.Store, e.In)
	case writes:
		w.judgeWrite(e.Term, e.In)
	case callsBack:
		if e.In.Detached && len(e.In.Chain) > 1 {
			e.In.Chain = e.In.Chain[:1] // how it came to be started is of no interest
		}
		w.callBack(s, e.Term, e.Args, site, e.In)
	}
}

// callBack runs a function that was passed as a value. It must leave the locks as they were.
func (w *walker) callBack(s *state, callee *term, args []*term, site string, at setting) {
	if known := w.run(s, callee, args, site+"+", at); known != nil {
		if fn := w.functions[callee.content().Name]; fn != nil && fn.Parent() != nil {
			w.checkEntryBalance(fn, known)
		}
	}
}

// detach runs a function as whoever calls it later would, through the slot if one is named.
func (w *walker) detach(s *state, slotName string, callee *term, at setting) {
	at.Locks, at.Detached, at.Emulated = lockset{}, true, false
	if slotName != "" {
		at.Locks.Held = []hold{{Lock: slotOf(slotName)}}
	}
	w.callBack(s, callee, nil, "<later>", at)
}

// runArguments guesses what a function that is out of sight does with those that
// it is given. One that gets a context of its own runs later, and any other now.
func (w *walker) runArguments(s *state, call invocation, at setting) {
	first := len(call.args) - len(call.common.Args)
	for i, arg := range call.common.Args {
		if f, ok := arg.Type().Underlying().(*types.Signature); ok && hasContext(f) {
			w.detach(s, "", call.args[first+i], at)
		} else if ok {
			w.callBack(s, call.args[first+i], nil, call.site, at)
		}
	}
}

// bindMethods notes that calls through an interface can reach the methods of a type.
func (w *walker) bindMethods(s *state, in *ssa.MakeInterface) {
	methods, ok := in.Type().Underlying().(*types.Interface)
	if !ok || isLock(in.Type()) {
		return
	}
	for wanted := range methods.Methods() {
		object, _, _ := types.LookupFieldOrMethod(in.X.Type(), true, wanted.Pkg(), wanted.Name())
		if method, ok := object.(*types.Func); ok && hasContext(method.Signature()) {
			id := method.Origin().FullName()
			w.escaped[id] = true
			w.bindings = append(w.bindings, [2]string{methodSlot(wanted), id})
		}
	}
}

func loopBodyOf(call invocation) *ssa.MakeClosure {
	if args := call.common.Args; len(args) == 1 {
		if closure, ok := args[0].(*ssa.MakeClosure); ok && isLoopBody(closure.Fn.(*ssa.Function)) {
			return closure
		}
	}
	return nil
}

// iterate follows a loop over an iterator, whose body is a closure, through up
// to three turns. An iterator that is in sight runs the body under its locks.
func (w *walker) iterate(s *state, call invocation, body *ssa.MakeClosure, at setting) []*state {
	replayed := w.run(s, call.callee, call.args, call.site, at) != nil
	fn := body.Fn.(*ssa.Function)
	done, going := []*state{s}, []*state{s}
	for turn := range 3 {
		site := call.site + strconv.Itoa(turn)
		var items []*term
		for i, p := range fn.Params {
			origin := operationOf("range", call.callee)
			items = append(items, newTerm(term{Op: fresh, Name: site + "." + strconv.Itoa(i), Args: []*term{origin}, Label: labelsOf(fn)[p]}))
		}
		var again []*state
		for _, before := range going {
			closure := w.term(before, body)
			at.Locks = before.locks
			if !replayed {
				w.run(before, closure, items, site, at)
			}
			into := instance{slices.Concat(closure.Args, items), site, at.Chain}
			for _, e := range w.summaryOf(funcID(fn)).Exits {
				after, e := before.clone(), into.exit(e)
				w.change(after, e.Locks)
				for i, cell := range body.Bindings {
					after.cells[cell] = e.Sets[i]
				}
				if done = append(done, after); e.Truths[0] == nonZero && !e.Locks.empty() {
					again = append(again, after)
				}
			}
		}
		going = again
	}
	return done
}

// forgetCaptured forgets the variables that a call's closures may have set.
func (w *walker) forgetCaptured(s *state, call invocation) {
	for _, operand := range append([]ssa.Value{call.common.Value}, call.common.Args...) {
		cells := []ssa.Value{operand}
		if closure, ok := operand.(*ssa.MakeClosure); ok {
			cells = assignedBy(closure)
		} else if _, isStruct := pointee(operand.Type()).Underlying().(*types.Struct); isStruct {
			continue // its fields are not followed anyway
		}
		for _, cell := range cells {
			if s.cells[cell] != nil {
				s.cells[cell] = newTerm(term{Op: fresh, Name: call.site + cell.Name(), Label: w.labels[cell], Class: s.cells[cell].Class})
			}
		}
	}
}

func assignedBy(closure *ssa.MakeClosure) (cells []ssa.Value) {
	for i, v := range closure.Fn.(*ssa.Function).FreeVars {
		if slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
			if inner, ok := use.(*ssa.MakeClosure); ok {
				return slices.Contains(assignedBy(inner), ssa.Value(v))
			}
			store, ok := use.(*ssa.Store)
			return ok && store.Addr == v
		}) {
			cells = append(cells, closure.Bindings[i])
		}
	}
	return cells
}

// setResults gives a call the results of an exit, and new ones where that has none.
func (w *walker) setResults(s *state, call invocation, e exit) {
	value := call.instruction.Value()
	if value == nil {
		return
	}
	set := func(v ssa.Value, i int) {
		result := w.newResult(call, v, i)
		if i < len(e.Results) && e.Results[i] != nil {
			// A lock that the callee has just made is named after the caller's variable.
			known := e.Results[i]
			if isNew := known.Op == fresh || known.Op == variable; !isNew || result.Class == "" || !e.Locks.empty() {
				result = known.labelled(w.labels[v])
			}
		}
		if s.values[v] = result; i >= len(e.Truths) || e.Truths[i] == undecided {
			return
		}
		if isBool(v.Type()) {
			s.assume(result, e.Truths[i] == nonZero)
		} else {
			s.assume(equality(result, nilTerm), e.Truths[i] == zero)
		}
	}
	if call.common.Signature().Results().Len() == 1 {
		set(value, 0)
	}
	for _, use := range *value.Referrers() {
		if part, ok := use.(*ssa.Extract); ok {
			set(part, part.Index)
		}
	}
}

func (w *walker) newResult(call invocation, v ssa.Value, i int) *term {
	t := term{Op: fresh, Name: call.site + strconv.Itoa(i), Label: w.labels[v]}
	if f := call.object; f != nil && f.Pkg() != nil && (f.Pkg().Path() == hwPath || w.all.Summaries[call.callee.Name] != nil) {
		t.Args = []*term{operationOf(strconv.Itoa(i)+call.callee.Name, call.args...)}
		t.Stable = !hasContext(f.Signature()) && f.Pkg().Path() != hwPath || f.Name() == "Load"
	}
	if isLock(v.Type()) || typeName(pointee(v.Type())) == locksPath+".Elided" {
		if t.Class = w.localClass(v); t.Stable {
			t.Class = w.pass.Pkg.Path() + "." + call.object.Name() + "()"
		}
	}
	return newTerm(t)
}
