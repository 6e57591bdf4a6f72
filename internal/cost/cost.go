// Package cost is the one table of the kernel's private work: the cycles that
// each path spends on its own stack and registers. They are the same at every
// locking level and for every number of CPUs. What a path does to shared
// memory is not here, because it is executed and pays its own way.
//
// The figures are our own round numbers, in the proportions of a small Unix.
package cost

// Entering and leaving the kernel.
const (
	Trap = 150 // into the kernel and back, before any lock is taken
	Tick = 300 // accounting at a clock tick
	Call = 100 // of one inter-processor call, on each side
)

// The scheduler.
const (
	Dispatch = 200 // choosing the next thread
	Switch   = 400 // saving one thread's registers and loading another's
	Wake     = 200 // making a thread runnable
	Spawn    = 600 // building a thread's first stack frame

	// SleepAndWake is what a waiter adds by sleeping: a switch out, a wake-up
	// and a switch in. An AIX lock spins for this long first.
	SleepAndWake = 2*(Dispatch+Switch) + Wake
)

// Virtual memory.
const (
	Fault     = 500 // decoding a page fault
	Map       = 600 // checking and recording a new region
	Unmap     = 600
	PerPage   = 40 // for each page that is copied to a child or unmapped
	PoolGet   = 60 // inside any free list's lock
	PoolPut   = 30
	SpaceInit = 500
)

// Processes.
const (
	Fork = 2500 // credentials, limits, signals, accounting
	Exit = 1500
	Wait = 600
)

// Files.
const (
	Open       = 1500 // reading the path and checking permissions
	Compare    = 40   // for each name looked at in a hash chain
	Create     = 1200
	Unlink     = 1200
	Close      = 400
	ReadWrite  = 700  // besides the copy
	PageLookUp = 150  // walking a file's tree of pages
	BufferGet  = 150  // hashing a block's number, inside its bucket's lock
	Log        = 200  // adding a transaction to the journal
	Commit     = 2000 // building and checksumming a block of the journal
)

// Communication between processes.
const (
	PipeCreate  = 1000
	PipeIO      = 500 // besides the copy
	KeyLookUp   = 500
	MessageIO   = 800 // besides the copy
	SemaphoreOp = 400
	Futex       = 300
	RouteLookUp = 200 // besides the comparisons
	RouteUpdate = 800
)

// Devices.
const (
	DiskStart    = 500
	Interrupt    = 300     // at the hardware level, for each request or byte
	OffLevel     = 2500    // the rest of the handling of one
	CDROMSeek    = 100_000 // for which its caller sleeps
	TerminalIO   = 500
	StreamPut    = 100 // passing a message to one module
	PerCharacter = 10  // in each module
)
