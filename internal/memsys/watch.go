package memsys

// Three things hang on a cached line staying as it is: a parked spinner, a
// load-linked reservation and a transaction. This file tells them when it
// does not.

// A Signal is news for whoever drives the memory system.
type Signal struct {
	Kind SignalKind
	CPU  int
	At   int64
}

// A SignalKind says what a [Signal] is about.
type SignalKind uint8

const (
	Woken        SignalKind = iota // the line that CPU watched was disturbed, or its transaction aborted
	QueueChanged                   // the invalidate queue of CPU's core is longer or shorter
)

// Watch asks for one Woken signal when a CPU's copy of a's line is next
// disturbed. Until then, repeating an access to it would be a hit with the
// same result, which is why the engine can park a spinner.
func (s *System) Watch(cpu int, a Addr) {
	p := &s.cpus[cpu]
	p.watched, p.core.attentive = s.LineOf(a), true
}

// Unwatch withdraws [System.Watch].
func (s *System) Unwatch(cpu int) { s.cpus[cpu].watched = noLine }

// A disturbance is something that happens to a core's copy of a line.
type disturbance uint8

const (
	read      disturbance = iota // by another CPU
	written                      // by another CPU, or lost in some other way
	leftL1                       // pushed out of the first level
	refreshed                    // a stale copy was dropped
)

const nobody = -1

// disturb tells the CPUs of k, but for the one that did it.
func (s *System) disturb(k *core, line Line, how disturbance, by int, at int64) {
	if k.attentive {
		s.tell(k, line, how, by, at)
	}
}

func (s *System) tell(k *core, line Line, how disturbance, by int, at int64) {
	k.attentive = false
	for cpu := k.firstCPU; cpu < k.endCPU; cpu++ {
		p := &s.cpus[cpu]
		k.attentive = k.attentive || p.watched != noLine || p.reserved != noLine || p.tx.active
		if cpu == by || p.watched != line && p.reserved != line && !p.tx.active {
			continue
		}
		if how == written && p.reserved == line {
			p.reserved = noLine
		}
		aborted := p.tx.active && s.abortIfHurt(&p.tx, line, how)
		// A read by a thread of the same core leaves the line's state alone.
		changed := how == written || how == refreshed || how == read && by == nobody
		if aborted || changed && p.watched == line {
			p.watched = noLine
			s.Signals = append(s.Signals, Signal{Woken, cpu, at})
		}
	}
}
