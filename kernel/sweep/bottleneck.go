package sweep

import (
	"fmt"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/lockstat"
)

// A Bottleneck is what limits a run.
type Bottleneck struct {
	Kind   BottleneckKind `json:"kind"`
	Name   string         `json:"name"`   // of the lock or the cache line
	Reason string         `json:"reason"` // the evidence, as a clause
}

// A BottleneckKind says what sort of thing a [Bottleneck] is.
type BottleneckKind string

const (
	ByLock    BottleneckKind = "lock"
	ByBus     BottleneckKind = "bus"
	ByLine    BottleneckKind = "line" // one cache line, for which misses queue
	ByIdling  BottleneckKind = "idle" // there is too little to run
	ByNothing BottleneckKind = "none" // nothing shared: more CPUs would do more
)

// The shares from which a cost counts as a limit.
const (
	noticeable = 0.05 // of all CPUs' time
	mostlyIdle = 0.25
	busFull    = 0.85 // of the window
)

func findBottleneck(r Record) Bottleneck {
	spinning, sleeping := hottest(r.Locks, false), hottest(r.Locks, true)
	// A thread that sleeps on a lock costs only what it leaves idle or spins away.
	sleepCost := min(sleeping.Wait, r.Time.Idle+max(r.Time.Spin-spinning.Wait, 0))
	lock, cost := spinning, min(spinning.Wait, r.Time.Spin)
	if sleepCost > cost {
		lock, cost = sleeping, sleepCost
	}
	bus := float64(r.Memory.BusCycles) / float64(max(r.Cycles, 1))
	line := r.Memory.HottestQueued

	switch {
	case bus >= busFull && r.Share(cost) < 0.5:
		return Bottleneck{ByBus, "bus", fmt.Sprintf("it is busy %.0f%% of the time", 100*min(bus, 1))}
	case r.Share(cost) >= noticeable && 2*cost >= line:
		return Bottleneck{ByLock, lock.Name, fmt.Sprintf("waiting for it takes %.0f%% of all CPU time%s", 100*r.Share(cost), describeHolds(r, lock))}
	case r.Share(line) >= noticeable:
		return Bottleneck{ByLine, r.Memory.HottestLine, fmt.Sprintf("queueing for its cache line takes %.0f%% of all CPU time", 100*r.Share(line))}
	case r.Share(r.Time.Idle) >= mostlyIdle:
		return Bottleneck{ByIdling, "", fmt.Sprintf("the CPUs are idle %.0f%% of the time, with no thread to run", 100*r.Share(r.Time.Idle))}
	case r.Share(cost) >= 0.001:
		return Bottleneck{ByNothing, "", fmt.Sprintf("the hottest lock, %s, costs %.1f%% of all CPU time", lock.Name, 100*r.Share(cost))}
	}
	return Bottleneck{ByNothing, "", "no lock costs even 0.1% of all CPU time"}
}

// hottest returns the lock that was waited for longest, of those that do or do not sleep.
func hottest(usage []lockstat.Usage, sleeps bool) (top lockstat.Usage) {
	for _, u := range usage {
		if (u.Class.Kind == lockstat.Sleep) == sleeps && u.Wait > top.Wait {
			top = u
		}
	}
	return top
}

// describeHolds says how a lock's time is spent, if it was in use all through the window.
func describeHolds(r Record, lock lockstat.Usage) string {
	if len(r.Changes) > 0 {
		return ""
	}
	held := fmt.Sprintf(", and it is held %.0f%% of the time", 100*min(float64(lock.Hold)/float64(r.Cycles), 1))
	// A lock that is always waited for, and yet not held, is on its way to the next holder.
	if rest := r.Cycles - lock.Hold; lock.Blocked*10 >= lock.Requests*9 && rest >= r.Cycles/10 {
		return fmt.Sprintf("%s; the rest goes on hand-overs, of %d cycles each", held, rest/hw.Cycles(lock.Requests))
	}
	return held
}
