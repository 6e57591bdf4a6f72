package spec

// A Model is a memory model: what a CPU may do to the order of its accesses.
type Model string

const (
	// SC is sequential consistency. Nothing is buffered.
	SC Model = "sc"
	// TSO is total store order, as on x86: stores wait in a FIFO buffer, so a
	// load can pass them. An atomic is a full barrier.
	TSO Model = "tso"
	// Weak lets stores to different addresses drain in any order, and queues
	// invalidations, so a load can see a stale line. An atomic orders nothing
	// but its own line.
	Weak Model = "weak"
)

// Models lists the memory models, strongest first.
func Models() []Model { return []Model{SC, TSO, Weak} }
