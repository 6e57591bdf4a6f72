package hw

import (
	"fmt"
	"reflect"
	"strings"
)

// Format writes a value as the word at a would mean it: a [Ref] as the name of
// its record, a [Flag] as true or false, and anything else as a number.
func (m *Machine) Format(a Addr, v uint64) string {
	if v == Poison {
		return "poison"
	}
	flag := reflect.TypeFor[Flag]()
	for f := range m.Fields(a) {
		name, _, _ := strings.Cut(f.In.Name(), "[")
		switch {
		case f.In == flag:
			return fmt.Sprint(v != 0)
		case f.In.PkgPath() != flag.PkgPath():
		case name == "Ref", name == "TaggedRef" && a%(2*WordBytes) == 0:
			return m.formatPointer(v)
		}
	}
	if n := int64(v); n == int64(int32(n)) {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%#x", v)
}

func (m *Machine) formatPointer(pointer uint64) string {
	if pointer == 0 {
		return "nil"
	}
	if n, i := pointer>>32-1, int(uint32(pointer)); n < uint64(len(m.tables)) && i < m.tables[n].Len() {
		return m.tables[n].NameOf(i)
	}
	return fmt.Sprintf("%#x", pointer)
}
