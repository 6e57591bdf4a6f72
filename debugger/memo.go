package debugger

import "maps"

const memoSize = 2048

// A memo keeps a T for the last few thousand operations that it was told of.
type memo[T any] struct{ newer, older map[operationID]T }

// An operationID is the nth operation of a CPU, counted from 1.
type operationID struct {
	cpu int
	n   int64
}

func (m *memo[T]) get(cpu int, n int64) (T, bool) {
	v, ok := m.newer[operationID{cpu, n}]
	if !ok {
		v, ok = m.older[operationID{cpu, n}]
	}
	return v, ok
}

func (m *memo[T]) put(cpu int, n int64, v T) {
	if m.newer == nil || len(m.newer) == memoSize {
		m.newer, m.older = map[operationID]T{}, m.newer
	}
	m.newer[operationID{cpu, n}] = v
	delete(m.older, operationID{cpu, n})
}

func (m *memo[T]) forget(void func(T) bool) {
	for _, values := range []map[operationID]T{m.newer, m.older} {
		maps.DeleteFunc(values, func(_ operationID, v T) bool { return void(v) })
	}
}
