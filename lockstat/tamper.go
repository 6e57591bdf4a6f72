package lockstat

import (
	"cmp"
	"slices"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/choice"
)

// Stretch makes each hold of a lock of the named class longer by a random time
// from 0 to most, so that others collide with it. Like [Registry.Drop], and
// unlike the rest of this package, it changes the run.
func (r *Registry) Stretch(name string, most hw.Cycles) error {
	sorted := slices.SortedFunc(slices.Values(r.classes), func(a, b *Class) int { return cmp.Compare(a.String(), b.String()) })
	class, err := choice.By("lock class", name, sorted, (*Class).String)
	for _, l := range r.locks {
		if l.class == class {
			l.stretch = most
		}
	}
	return err
}

// linger is the work that stretches a hold.
func (l *Lock) linger(c *hw.Context) {
	const stream = -1 // no thread's
	dice := l.registry.m.Rand(stream, l.id, int(l.turns[Exclusive]))
	c.Compute(dice.Around(l.stretch / 2))
}
