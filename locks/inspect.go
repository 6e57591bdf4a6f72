package locks

import (
	"strings"

	"github.com/smplab/smplab/lockstat"
)

// This file is what a debugger can look at between runs. None of it changes anything.

// Subsystems returns the names of the subsystems, in lower case, the innermost first.
func (s *Scheme) Subsystems() (names []string) {
	for _, sub := range s.subsystems {
		names = append(names, strings.ToLower(sub.name))
	}
	return names
}

// A QueueNode is one CPU's place in the queue of an MCS lock or a qspin.
type QueueNode struct {
	CPU  int
	Next int  // the CPU whose node is linked behind it, or -1
	Tail bool // the lock points to it
}

// Queue returns the nodes that are in use for a lock, by rising CPU. Only the
// algorithms mcs and qspin have any.
func (s *Scheme) Queue(lock *lockstat.Lock) []QueueNode {
	switch l := s.algorithmOf(lock).(type) {
	case *mcs:
		tail := l.tail.Peek(s.m)
		return s.queueOf(l, l.nodes, func(n *queueNode) bool { return n == tail })
	case *qspin:
		tail := l.word.Peek(s.m) / qTailOne
		return s.queueOf(l, l.nodes, func(n *queueNode) bool { return n.Index()+1 == tail })
	}
	return nil
}

func (s *Scheme) algorithmOf(lock *lockstat.Lock) Algorithm {
	for _, l := range s.codeLocks {
		if l.stat == lock {
			return l.algorithm
		}
	}
	for _, l := range s.spins {
		if l.stat == lock {
			return l.algorithm
		}
	}
	return nil
}

func (s *Scheme) queueOf(lock Algorithm, nodes slots[*queueNode], isTail func(*queueNode) bool) (queue []QueueNode) {
	for cpu := range nodes {
		for _, slot := range nodes[cpu] {
			if slot.lock != lock {
				continue
			}
			node := QueueNode{CPU: cpu, Next: -1, Tail: isTail(slot.state)}
			if next := slot.state.next.Peek(s.m); next != nil {
				node.Next = next.Index() / maxNesting
			}
			queue = append(queue, node)
		}
	}
	return queue
}
