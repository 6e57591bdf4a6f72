package vet

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// funcID names a function the same in every package, whatever its type arguments.
func funcID(fn *ssa.Function) string {
	if object, ok := fn.Object().(*types.Func); ok && !isWrapper(fn) && object.Name() != "init" {
		return object.Origin().FullName()
	}
	return fn.String()
}

// isWrapper reports whether fn stands for a method that is used as a value.
func isWrapper(fn *ssa.Function) bool {
	return strings.HasSuffix(fn.Name(), "$bound") || strings.HasSuffix(fn.Name(), "$thunk")
}

// isLoopBody reports whether fn is the body of a loop over an iterator.
func isLoopBody(fn *ssa.Function) bool { return fn.Synthetic == "range-over-func yield" }

// funcName names a function for people. A closure goes by the function round it.
func funcName(fn *ssa.Function) string {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	if receiver := fn.Signature.Recv(); receiver != nil {
		return memberName(typeName(pointee(receiver.Type()))) + "." + fn.Name()
	}
	return fn.Name()
}

// typeName returns the path and name of a named type, or nothing.
func typeName(t types.Type) string {
	if named, ok := types.Unalias(t).(*types.Named); ok && named.Obj().Pkg() != nil {
		return named.Obj().Pkg().Path() + "." + named.Obj().Name()
	}
	return ""
}

func pointee(t types.Type) types.Type {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}

func isBasic(t types.Type, info types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}

func isBool(t types.Type) bool   { return isBasic(t, types.IsBoolean) }
func isNumber(t types.Type) bool { return isBasic(t, types.IsNumeric) }
func isError(t types.Type) bool  { return types.Identical(t, types.Universe.Lookup("error").Type()) }

func isFunc(t types.Type) bool {
	_, ok := t.Underlying().(*types.Signature)
	return ok
}

func methodOf(t types.Type, name string) *types.Signature {
	object, _, _ := types.LookupFieldOrMethod(t, true, nil, name)
	if method, ok := object.(*types.Func); ok {
		return method.Signature()
	}
	return nil
}

func isOnlyContext(list *types.Tuple) bool {
	return list.Len() == 1 && typeName(pointee(list.At(0).Type())) == hwPath+".Context"
}

// isContext reports whether t is a context, or stands for one as a kernel.User does.
func isContext(t types.Type) bool {
	if typeName(pointee(t)) == hwPath+".Context" {
		return true
	}
	method := methodOf(t, "Context")
	return method != nil && isOnlyContext(method.Results())
}

// hasContext reports whether a function is emulated code.
func hasContext(f *types.Signature) bool {
	return f.Recv() != nil && isContext(f.Recv().Type()) ||
		slices.ContainsFunc(slices.Collect(f.Params().Variables()), func(v *types.Var) bool { return isContext(v.Type()) })
}

// isLock reports whether t is a locks.Locker.
func isLock(t types.Type) bool {
	acquire, release := methodOf(t, "Acquire"), methodOf(t, "Release")
	return acquire != nil && release != nil && isOnlyContext(acquire.Params()) && isOnlyContext(release.Params())
}
