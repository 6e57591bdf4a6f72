package lockstat

import "github.com/smplab/smplab/hw"

// Counts say how a lock was used over some time.
type Counts struct {
	Requests int64     `json:"requests"`
	Blocked  int64     `json:"blocked"`     // requests that found it held, or lost the race for it
	Slept    int64     `json:"slept"`       // blocked requests that slept
	Wait     hw.Cycles `json:"wait_cycles"` // that blocked requests took, spinning or asleep
	Hold     hw.Cycles `json:"hold_cycles"` // from acquisition to release, over all holders
}

// A Usage is one lock's counts.
type Usage struct {
	Name string `json:"name"`
	Counts
	Class      Class `json:"-"`
	Occurrence int   `json:"-"`
}

// A Reading is the counts of all locks at one moment.
type Reading []Counts

// Read takes a reading of a stopped machine. Waits and holds that are under
// way count up to now.
func (r *Registry) Read() Reading {
	reading := make(Reading, len(r.locks))
	for i, l := range r.locks {
		// A lock subtracts the time at which a span starts, and adds the time
		// at which it ends.
		reading[i] = l.counts
		reading[i].Wait += hw.Cycles(l.waiters) * r.m.Now()
		reading[i].Hold += hw.Cycles(l.holders-r.elidedHolders(l)) * r.m.Now()
	}
	return reading
}

func (r *Registry) elidedHolders(l *Lock) (n int64) {
	if l.holders == 0 {
		return 0
	}
	for _, h := range r.holders {
		if i := h.find(l); i >= 0 && h.holds[i].elided {
			n++
		}
	}
	return n
}

// Since returns the use of every lock that was requested after an earlier
// reading, in the order of registration. A nil reading stands for boot.
func (r *Registry) Since(earlier Reading) []Usage {
	usage := []Usage{}
	for i, now := range r.Read() {
		var then Counts
		if i < len(earlier) {
			then = earlier[i]
		}
		// A request that straddles a reading can leave its parts on either side.
		n := Counts{Requests: now.Requests - then.Requests}
		n.Blocked = min(now.Blocked-then.Blocked, n.Requests)
		n.Slept = min(now.Slept-then.Slept, n.Blocked)
		n.Hold = max(now.Hold-then.Hold, 0)
		if n.Blocked > 0 {
			n.Wait = max(now.Wait-then.Wait, 0)
		}
		if l := r.locks[i]; n.Requests > 0 {
			usage = append(usage, Usage{l.String(), n, *l.class, l.occurrence})
		}
	}
	return usage
}
