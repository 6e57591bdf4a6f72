package hw

import (
	"math/bits"

	"github.com/smplab/smplab/hw/spec"
)

// A queue orders everything that can happen next. Each actor has a fixed
// slot: the CPUs, then the alarms, then each CPU's store buffer and each CPU's
// invalidate queue if the memory model has them.
//
// It is a tournament tree. Actors change their times far more often than they
// come and go, and a change here is a few minimums with no branch to mispredict.
type queue struct {
	tree []key // tree[1] is the winner; the leaves fill the second half
	cpus int
}

// A key orders actors by time, then by slot.
type key uint64

const slotBits = 10

func makeKey(at Cycles, slot int) key { return key(at)<<slotBits | key(slot) }
func (k key) time() Cycles            { return Cycles(k >> slotBits) }
func (k key) slot() int               { return int(k & (1<<slotBits - 1)) }

func newQueue(cpus int, model spec.Model) queue {
	q := queue{cpus: cpus}
	last := q.alarmSlot()
	if model != spec.SC {
		last = q.invalidateSlot(cpus - 1)
	}
	q.tree = make([]key, 2<<bits.Len(uint(last)))
	for i := range q.tree {
		q.tree[i] = makeKey(Never, 0)
	}
	return q
}

func (q *queue) alarmSlot() int             { return q.cpus }
func (q *queue) drainSlot(cpu int) int      { return q.cpus + 1 + cpu }
func (q *queue) invalidateSlot(cpu int) int { return 2*q.cpus + 1 + cpu }

// set says when an actor next has something to do, which may be Never.
func (q *queue) set(slot int, at Cycles) {
	tree, k := q.tree, makeKey(at, slot)
	i := len(tree)/2 + slot
	for ; i > 1; i >>= 1 {
		tree[i] = k
		k = min(k, tree[i^1])
	}
	tree[1] = k
}

func (q *queue) timeOf(slot int) Cycles { return q.tree[len(q.tree)/2+slot].time() }

func (q *queue) first() key { return q.tree[1] }

// firstBut returns the first of all other actors.
func (q *queue) firstBut(slot int) key {
	tree, k := q.tree, makeKey(Never, 0)
	for i := len(tree)/2 + slot; i > 1; i >>= 1 {
		k = min(k, tree[i^1])
	}
	return k
}
