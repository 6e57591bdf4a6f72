package vet

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

type op uint8

const (
	parameter op = iota // number Name; a closure's captured variables come first
	constant            // with the value Name
	global              // the variable Name
	field               // Name of Args[0]
	element             // Args[1] of Args[0]
	operation           // Name on Args, with no effect and always the same result
	function            // Name, with Args bound to its first parameters
	variable            // the address of a local of the function Name, which holds Args[0]
	fresh               // what the instruction Name gave; Args[0], if any, is the call that did
	lost                // one of several values, where paths have met at Name
	slot                // a field or interface method Name, through which functions are called
	host                // a facility Name of the host, such as a goroutine
)

// A term says what a value is. It does not tell a field's address from what the
// field holds, since a kernel's Go fields do not change after boot. It is immutable.
type term struct {
	Op    op
	Name  string
	Args  []*term
	Label string // its name in the source
	Class string // of a fresh lock: the variable that it was first put in

	Guard    *guard // of a field with a tag
	Indirect bool   // of a field: it is a pointer, slice or map
	Excused  bool   // emulated code may write it; see isPrivate
	Captured bool   // of a variable: it belongs to an enclosing function
	Passed   bool   // of a fresh value: it is an argument from a caller that is out of sight
	Stable   bool   // of a fresh value: the same call again would most likely give the same

	Key   string // equal for values that are certainly the same
	Shape string // equal also for stable results of the same call
	Depth int
}

// A guard is the tag of a field.
type guard struct {
	Lock       string // the field, as a term names it
	WritesOnly bool
}

// maxDepth keeps a loop that follows pointers from making terms for ever.
const maxDepth = 12

func newTerm(t term) *term {
	var keys, shapes []string
	t.Depth = 1
	for _, a := range t.Args {
		keys, shapes, t.Depth = append(keys, a.Key), append(shapes, a.Shape), max(t.Depth, a.Depth+1)
	}
	head := strconv.Itoa(int(t.Op)) + t.Name
	switch {
	case t.Depth > maxDepth && t.Op == fresh:
		t.Args, t.Stable = nil, false
		return newTerm(t)
	case t.Depth > maxDepth:
		return newTerm(term{Op: lost, Label: t.Label})
	case t.Op == variable:
		t.Key, t.Shape = keys[0], shapes[0]
	case t.Op == fresh:
		if t.Key, t.Shape = "("+head+")", "("+head+")"; t.Stable {
			t.Shape = shapes[0]
		}
	default:
		t.Key, t.Shape = "("+head+strings.Join(keys, "")+")", "("+head+strings.Join(shapes, "")+")"
	}
	return &t
}

func constantOf(value string) *term { return newTerm(term{Op: constant, Name: value}) }

func operationOf(name string, args ...*term) *term {
	return newTerm(term{Op: operation, Name: name, Args: args})
}

func (t *term) labelled(label string) *term {
	if label == "" || t.Op == constant {
		return t
	}
	named := *t
	named.Label = label
	return &named
}

// rewritten returns the term with each part replaced, from the leaves up.
func (t *term) rewritten(replace func(*term) *term) *term {
	var args []*term
	for _, a := range t.Args {
		args = append(args, a.rewritten(replace))
	}
	if !slices.Equal(args, t.Args) {
		changed := *t
		changed.Args = args
		t = newTerm(changed)
	}
	return replace(t)
}

func (t *term) renamed(name string) *term {
	changed := *t
	changed.Name = name
	return newTerm(changed)
}

func (t *term) has(o op) bool {
	return t.Op == o || slices.ContainsFunc(t.Args, func(a *term) bool { return a.has(o) })
}

// pure reports whether the term means the same to a caller.
func (t *term) pure() bool { return !t.has(fresh) && !t.has(lost) }

func (t *term) content() *term {
	for t.Op == variable {
		t = t.Args[0]
	}
	return t
}

// class names the field or variable that holds a lock or function. It is empty
// if that is for a caller to say.
func (t *term) class() string {
	switch t.Op {
	case field, global, slot:
		return t.Name
	case element:
		return t.Args[0].class()
	case variable:
		return cmp.Or(t.Args[0].class(), t.Class)
	}
	return t.Class
}

// shortName drops the folders from a class.
func shortName(class string) string { return class[strings.LastIndex(class, "/")+1:] }

func memberName(name string) string { return name[strings.LastIndex(name, ".")+1:] }

// String writes the term as the source would.
func (t *term) String() string {
	switch {
	case t.Label != "":
		return t.Label
	case t.Op == field:
		return t.Args[0].String() + "." + memberName(t.Name)
	case t.Op == element && (t.Args[1].Label != "" || t.Args[1].Op == constant):
		return t.Args[0].String() + "[" + t.Args[1].String() + "]"
	case t.Op == element:
		return t.Args[0].String() + "[...]"
	case t.Op == variable, t.Op == fresh && len(t.Args) > 0:
		return t.Args[0].String()
	case t.Op == operation:
		return memberName(t.Name) + "(...)"
	case t.Op == fresh, t.Op == lost:
		return "(...)"
	}
	return shortName(t.Name)
}
