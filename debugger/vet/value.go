package vet

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ssa"
)

// term says what a value is on a path.
func (w *walker) term(s *state, value ssa.Value) *term {
	if t := s.values[value]; t != nil {
		return t
	}
	switch v := value.(type) {
	case *ssa.Parameter:
		return w.parameter(v)
	case *ssa.Const:
		if v.Value == nil {
			return nilTerm
		}
		return constantOf(v.Value.ExactString())
	case *ssa.Global:
		return newTerm(term{Op: global, Name: v.String(), Label: v.Name(), Excused: w.excused(v.Pos())})
	case *ssa.Alloc, *ssa.FreeVar:
		return w.variable(s, v)
	case *ssa.Function:
		return w.function(v, nil)
	case *ssa.MakeClosure:
		var bound []*term
		for _, b := range v.Bindings {
			if held := s.cells[b]; held != nil && v.Fn.(*ssa.Function).Parent() != nil {
				bound = append(bound, held)
			} else {
				bound = append(bound, w.term(s, b))
			}
		}
		return w.function(v.Fn.(*ssa.Function), bound)
	case *ssa.FieldAddr:
		return w.field(w.term(s, v.X), pointee(v.X.Type()), v.Field)
	case *ssa.Field:
		return w.field(w.term(s, v.X), v.X.Type(), v.Field)
	case *ssa.IndexAddr:
		return elementOf(w.term(s, v.X), w.term(s, v.Index))
	case *ssa.Index:
		return elementOf(w.term(s, v.X), w.term(s, v.Index))
	case *ssa.Lookup:
		if !v.CommaOk {
			return elementOf(w.term(s, v.X), w.term(s, v.Index))
		}
	case *ssa.Extract:
		return w.extract(s, v)
	case *ssa.UnOp:
		if v.Op == token.MUL {
			return w.term(s, v.X).content()
		} else if v.Op != token.ARROW {
			return operationOf(v.Op.String(), w.term(s, v.X))
		}
	case *ssa.BinOp:
		return binary(v.Op, w.term(s, v.X), w.term(s, v.Y)).labelled(w.labels[v])
	case *ssa.TypeAssert:
		if !v.CommaOk {
			return w.term(s, v.X)
		}
	case *ssa.Slice, *ssa.ChangeType, *ssa.Convert, *ssa.ChangeInterface, *ssa.MakeInterface:
		return w.term(s, *v.(ssa.Instruction).Operands(nil)[0])
	}
	return w.fresh(value)
}

func (w *walker) extract(s *state, v *ssa.Extract) *term {
	if lookup, ok := v.Tuple.(*ssa.Lookup); ok && v.Index == 0 {
		return elementOf(w.term(s, lookup.X), w.term(s, lookup.Index))
	}
	return newTerm(term{Op: fresh, Name: w.site(v.Tuple) + strconv.Itoa(v.Index), Label: w.labels[v]})
}

func binary(operator token.Token, x, y *term) *term {
	switch operator {
	case token.EQL:
		return equality(x, y)
	case token.NEQ:
		return operationOf("!", equality(x, y))
	case token.GTR:
		return operationOf("<", y, x)
	case token.GEQ:
		return operationOf("!", operationOf("<", x, y))
	case token.LEQ:
		return operationOf("!", operationOf("<", y, x))
	}
	return operationOf(operator.String(), x, y)
}

func elementOf(collection, index *term) *term {
	return newTerm(term{Op: element, Args: []*term{collection, index}})
}

// site names the instruction that makes a value.
func (w *walker) site(v ssa.Value) string {
	if w.sites[v] == "" {
		w.sites[v] = "<" + w.fn.Name() + " " + v.Name() + ">"
	}
	return w.sites[v]
}

func (w *walker) fresh(v ssa.Value) *term {
	t := term{Op: fresh, Name: w.site(v), Label: w.labels[v]}
	if _, ok := v.(*ssa.MakeSlice); ok {
		t.Class = w.localClass(v)
	}
	return newTerm(t)
}

// localClass is the class of locks that a local variable holds.
func (w *walker) localClass(v ssa.Value) string {
	if w.labels[v] == "" {
		return ""
	}
	return w.pass.Pkg.Path() + "." + funcName(w.fn) + "." + w.labels[v]
}

func (w *walker) parameter(v ssa.Value) *term {
	i := slices.IndexFunc(w.fn.FreeVars, func(f *ssa.FreeVar) bool { return f == v })
	if i < 0 {
		i = len(w.fn.FreeVars) + slices.IndexFunc(w.fn.Params, func(p *ssa.Parameter) bool { return p == v })
	}
	return newTerm(term{Op: parameter, Name: strconv.Itoa(i), Label: v.Name(), Excused: isContext(v.Type())})
}

// variable returns the address of a local, or of one that a closure has captured.
func (w *walker) variable(s *state, v ssa.Value) *term {
	held := s.cells[v]
	if held == nil {
		held = w.fresh(v)
	}
	t := term{Op: variable, Name: w.id, Args: []*term{held}, Label: w.labels[v], Excused: w.excused(v.Pos())}
	if captured, ok := v.(*ssa.FreeVar); ok {
		if w.fn.Parent() == nil {
			return held // the receiver of a method value
		}
		t.Name, t.Label, t.Captured = funcID(ownerOf(captured)), v.Name(), true
	}
	return newTerm(t)
}

// ownerOf returns the function that declares a captured variable.
func ownerOf(v *ssa.FreeVar) *ssa.Function {
	owner := v.Parent().Parent()
	for owner.Parent() != nil && slices.ContainsFunc(owner.FreeVars, func(f *ssa.FreeVar) bool { return f.Pos() == v.Pos() && f.Name() == v.Name() }) {
		owner = owner.Parent()
	}
	return owner
}

func (w *walker) zeroValue(v *ssa.Alloc) *term {
	switch t := pointee(v.Type()); t.Underlying().(type) {
	case *types.Basic:
		if isBool(t) {
			return falseTerm
		} else if isNumber(t) {
			return constantOf("0")
		}
	case *types.Pointer, *types.Interface, *types.Signature:
		return nilTerm
	}
	return newTerm(term{Op: fresh, Name: w.site(v), Label: w.labels[v], Class: w.localClass(v)})
}

func (w *walker) function(fn *ssa.Function, bound []*term) *term {
	id := funcID(fn)
	if isWrapper(fn) && w.functions[id] == nil {
		w.functions[id] = fn
	}
	return newTerm(term{Op: function, Name: id, Args: bound})
}

func (w *walker) field(of *term, in types.Type, index int) *term {
	structure, ok := in.Underlying().(*types.Struct)
	if !ok {
		return newTerm(term{Op: lost})
	}
	f := structure.Field(index)
	if f.Embedded() && f.Pkg() != nil && (f.Pkg().Path() == locksPath || f.Pkg().Path() == hwPath) {
		return of // one lock or word that is built on another
	}
	owner := typeName(in)
	if owner == "" {
		owner = fmt.Sprintf("%s.struct@%d", w.pass.Pkg.Path(), w.pass.Fset.Position(structure.Field(0).Pos()).Line)
	}
	t := term{Op: field, Name: owner + "." + f.Name(), Args: []*term{of}, Excused: w.excused(f.Pos())}
	switch f.Type().Underlying().(type) {
	case *types.Pointer, *types.Slice, *types.Map, *types.Interface:
		t.Indirect = true
	}
	if lock, writesOnly := parseTag(structure.Tag(index)); hasLockField(structure, lock) {
		t.Guard = &guard{owner + "." + lock, writesOnly}
	}
	return newTerm(t)
}

// labelsOf returns the first variable that each value is given to.
func labelsOf(fn *ssa.Function) map[ssa.Value]string {
	labels := map[ssa.Value]string{}
	for _, block := range fn.Blocks {
		for _, instruction := range block.Instrs {
			switch in := instruction.(type) {
			case *ssa.DebugRef:
				if name, ok := in.Expr.(*ast.Ident); ok {
					labels[in.X] = cmp.Or(labels[in.X], name.Name)
				}
			case *ssa.Alloc:
				if !slices.Contains([]string{"complit", "slicelit", "varargs", "makeslice", "new"}, in.Comment) {
					labels[in] = in.Comment
				}
			}
		}
	}
	// A literal is known by the variable that it ends up in.
	for v, label := range labels {
		if slice, ok := v.(*ssa.Slice); ok {
			if array, ok := slice.X.(*ssa.Alloc); ok && (array.Comment == "slicelit" || array.Comment == "makeslice") {
				labels[array] = label
			}
		}
	}
	return labels
}
