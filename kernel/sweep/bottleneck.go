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
	lock, cost := spinning, spinning.Wait
	if sleepCost > cost {
		lock, cost = sleeping, sleepCost
	}
	bus := float64(r.Memory.BusCycles) / float64(max(r.Cycles, 1))
	line := r.Memory.HottestQueued

	switch {
	case bus >= busFull && r.Share(cost) < 0.5:
		return Bottleneck{ByBus, "bus", fmt.Sprintf("it is busy %.0f%% of the time", 100*min(bus, 1))}
	case r.Share(cost) >= noticeable && 2*cost >= line:
		return Bottleneck{ByLock, lock.Name, fmt.Sprintf("waiting for it takes %.0f%% of all CPU time, and it is held %.0f%% of the time%s",
			100*r.Share(cost), 100*min(float64(lock.Hold)/float64(r.Cycles), 1), handOver(r, lock))}
	case r.Share(line) >= noticeable:
		return Bottleneck{ByLine, r.Memory.HottestLine, fmt.Sprintf("queueing for its cache line takes %.0f%% of all CPU time", 100*r.Share(line))}
	case r.Share(r.Time.Idle) >= mostlyIdle:
		return Bottleneck{ByIdling, "", fmt.Sprintf("the CPUs are idle %.0f%% of the time, with no thread to run", 100*r.Share(r.Time.Idle))}
	case cost > 0:
		return Bottleneck{ByNothing, "", fmt.Sprintf("the hottest lock, %s, costs %.2g%% of all CPU time", lock.Name, 100*r.Share(cost))}
	}
	return Bottleneck{ByNothing, "", "no lock was waited for"}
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

// handOver accounts for the rest of the time of a lock that is always waited for.
func handOver(r Record, lock lockstat.Usage) string {
	rest := r.Cycles - lock.Hold
	if lock.Blocked*10 < lock.Requests*9 || rest < r.Cycles/10 {
		return ""
	}
	return fmt.Sprintf("; the rest goes on hand-overs, of %d cycles each", rest/hw.Cycles(lock.Requests))
}
