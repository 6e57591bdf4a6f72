package vet

// A summary is what a function does, in terms of its parameters. The fields of
// all its parts are exported only so that facts can be encoded.
type summary struct {
	Events []event
	Exits  []exit // none if it never returns
}

type eventKind uint8

const (
	takes     eventKind = iota // the lock Term, or whatever locks the slot Term leads to
	touches                    // the emulated word Term, without having taken its lock
	callsBack                  // the function Term, which it was given
	writes                     // the Go memory Term
)

// An event is something that a function does and cannot judge without its caller.
type event struct {
	Kind  eventKind
	Term  *term
	Args  []*term // of callsBack
	Store bool    // of touches
	In    setting
}

// A setting is the circumstances of an event.
type setting struct {
	Locks    lockset
	Chain    chain  // from the function at hand down to the deed
	Wants    string // the lock that an access needs, in the words of the function that first knew
	Racy     bool   // loads need no lock
	Emulated bool   // some function of the chain has a context
	Detached bool   // it happens later or elsewhere, so the caller's locks are not held
}

// An exit is one way in which a function returns.
type exit struct {
	Locks   lockset
	Results []*term // nil for one that nothing is known of
	Truths  []truth
	Sets    []*term // for the body of a loop: what it leaves in the variables that it captures
	At      step
}

// A truth says whether a value is nil or false.
type truth int8

const (
	undecided truth = 0
	zero      truth = -1
	nonZero   truth = 1
)
