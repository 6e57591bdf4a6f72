package locks

import (
	"iter"

	"github.com/smplab/smplab/hw"
)

// A Link gives the field by which a record is linked into a list.
type Link[T any] func(*T) hw.Ref[T]

// An RCUList is a list that readers walk with no lock. Its updaters must keep
// each other out with one.
type RCUList[T any] struct {
	head hw.Ref[T]
	next Link[T]
	rcu  *RCU
}

// NewRCUList returns an empty list.
func NewRCUList[T any](r *RCU, name string, next Link[T]) *RCUList[T] {
	l := hw.NewVar[RCUList[T]](r.scheme.m, name)
	l.next, l.rcu = next, r
	return l
}

// All yields the records, newest first. The caller is in a read section, or is
// the updater.
func (l *RCUList[T]) All(c *hw.Context) iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for v := Dereference(c, l.head); v != nil && yield(v); {
			v = Dereference(c, l.next(v))
		}
	}
}

// Head returns the pointer to the first record, for audits.
func (l *RCUList[T]) Head() hw.Ref[T] { return l.head }

// Insert adds a record that has been filled in.
func (l *RCUList[T]) Insert(c *hw.Context, v *T) {
	l.next(v).Store(c, l.head.Load(c))
	Publish(c, l.head, v)
}

// Replace puts an updated copy in the place of old. A reader sees one of the two.
func (l *RCUList[T]) Replace(c *hw.Context, old, updated *T) {
	l.next(updated).Store(c, l.next(old).Load(c))
	Publish(c, l.pointerTo(c, old), updated)
}

// Remove unlinks a record. Its own link stays, for readers that stand on it.
func (l *RCUList[T]) Remove(c *hw.Context, v *T) {
	Publish(c, l.pointerTo(c, v), l.next(v).Load(c))
}

// Retire poisons a removed or replaced record once no reader can see it, and
// then gives it to free, which must not sleep.
func (l *RCUList[T]) Retire(c *hw.Context, v *T, free func(*hw.Context, *T)) {
	l.rcu.Defer(c, func(c *hw.Context) {
		hw.PoisonAll(c, v)
		free(c, v)
	})
}

func (l *RCUList[T]) pointerTo(c *hw.Context, v *T) hw.Ref[T] {
	at := l.head
	for found := at.Load(c); found != v; found = at.Load(c) {
		if found == nil {
			c.Fault(hw.Misuse, "it takes a record out of %s that is not in it", c.Machine().NameOf(l.head.Addr()))
		}
		at = l.next(found)
	}
	return at
}
