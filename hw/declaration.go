package hw

import (
	"iter"
	"reflect"
	"sort"
	"unsafe"
)

// A Field is a field of a Go struct that a word is, or is a part of.
type Field struct {
	In     reflect.Type // the struct
	Tag    reflect.StructTag
	holder unsafe.Pointer
}

// Fields yields the fields that lead to the word at a, outermost first. A word
// of a [Block] has none. It is for checkers, and far too slow for every access.
func (m *Machine) Fields(a Addr) iter.Seq[Field] {
	return func(yield func(Field) bool) {
		r := m.regionOf(a)
		if r.layout == nil {
			return
		}
		index, offset := 0, a-r.start
		if r.stride > 0 {
			index, offset = int(offset)/r.stride, offset%Addr(r.stride)
		}
		cells := r.layout.cells
		i := sort.Search(len(cells), func(i int) bool { return cells[i].offset > offset }) - 1
		if i < 0 || index >= r.items.Len() {
			return
		}
		item := r.items.Index(index).Addr().UnsafePointer()
		for _, d := range cells[i].path {
			if !yield(Field{d.in, d.tag, unsafe.Add(item, d.start)}) {
				return
			}
		}
	}
}

// Sibling returns the value of another field of the same struct, if that has
// the name and is a T.
func Sibling[T any](f Field, name string) (v T, ok bool) {
	if sibling, found := f.In.FieldByName(name); found && len(sibling.Index) == 1 {
		v, ok = reflect.NewAt(sibling.Type, unsafe.Add(f.holder, sibling.Offset)).Elem().Interface().(T)
	}
	return v, ok
}
