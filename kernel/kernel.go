// Package kernel is a small Unix on the emulated machine: processes, threads,
// files and pipes, over the packages sched and vm. It is written once, with a
// lock for each piece of data, and a [locks.Level] decides which are real.
//
// A user program is a Go function that is given a [User]. Start reading at the
// example, then user.go for the system calls and process.go for one subsystem.
//
// # Lock order
//
// A lock may be taken while those above it in its branch are held. The locks
// that sleep come first:
//
//	FS$FILE
//	  FS$INODE
//	    VM$SPACE
//	IPC$PIPE
//	  VM$SPACE
//
// Then come the code locks, of which a level uses only some. A call into
// another subsystem drops the caller's, unless it is into SCHED:
//
//	PROC$CODE  FS$CODE  IPC$CODE  VM$CODE
//	  KERNEL$BIG_LOCK
//	    SCHED$CODE
//
// The spin locks come last. Only one is ever held with another:
//
//	PROC$FAMILY
//	  SCHED$RUN_QUEUE
//	PROC$PROC_POOL
//	FS$DESCRIPTORS
//	FS$NAMES
//	FS$FILE_POOL
//	FS$INODE_POOL
//	IPC$PIPE_POOL
//	VM$PAGE_POOL
//	VM$SPACE_POOL
//	SCHED$THREAD_POOL
package kernel

import (
	"fmt"
	"slices"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/mpc"
	"github.com/smplab/smplab/sched"
	"github.com/smplab/smplab/vm"
)

// A Config says how to build a kernel. The zero value gives the defaults.
type Config struct {
	Locking locks.Granularity
	Spin    locks.SpinKind
	Policy  sched.Policy
	Limits  Limits
}

// A Kernel runs on one machine.
type Kernel struct {
	m      *hw.Machine
	scheme *locks.Scheme
	calls  *mpc.Exchange
	sched  *sched.Scheduler
	vm     *vm.VM
	pipes  *pipes
	fs     *fileSystem
	procs  *processes
}

// New builds a kernel on a fresh machine. Call [Kernel.Boot] next.
func New(m *hw.Machine, config Config) (*Kernel, error) {
	if config.Policy != "" && !slices.Contains(sched.Policies(), config.Policy) {
		return nil, fmt.Errorf("unknown scheduler %q; choose one of: %v", config.Policy, sched.Policies())
	}
	if err := config.Limits.check(); err != nil {
		return nil, err
	}
	limits := config.Limits.orDefault(m.CPUs())
	// Each subsystem calls only those that are made before it.
	k := &Kernel{m: m, scheme: locks.NewScheme(m, config.Locking, config.Spin), calls: mpc.New(m)}
	k.sched = sched.New(k.scheme, sched.Config{Policy: config.Policy, Threads: limits.Threads})
	k.vm = vm.New(k.scheme, k.calls, vm.Config{Pages: limits.Pages, Spaces: limits.Processes})
	k.pipes = newPipes(k, limits)
	k.fs = newFileSystem(k, limits)
	k.procs = newProcesses(k, limits)
	return k, nil
}

// Boot starts the CPUs. As on real hardware, CPU 0 is alone at first, and runs
// first as a process, if that is not nil. Then each CPU calls online, if that is
// not nil, and starts to run threads. Online must not sleep.
func (k *Kernel) Boot(first Program, online func(c *hw.Context)) {
	released := hw.NewVar[hw.Flag](k.m, "cpusreleased")
	release := func(c *hw.Context) {
		c.WriteBarrier() // pairs with the read barrier below
		released.Store(c, true)
		if online != nil {
			online(c)
		}
	}
	k.m.Boot(func(c *hw.Context) {
		c.Pin()
		switch {
		case c.CPU() > 0:
			released.Await(c, true)
			c.ReadBarrier()
			if online != nil {
				online(c)
			}
		case first == nil:
			release(c)
		default:
			k.startFirst(c, first, release)
		}
		k.sched.Run(c)
	})
}

func (k *Kernel) startFirst(c *hw.Context, first Program, then func(*hw.Context)) {
	_, err := k.Start(c, sched.Options{Name: "init"}, func(u *User) int {
		status := u.run(first)
		u.trap()
		u.c.Pin()
		then(u.c)
		u.c.Unpin()
		return status
	})
	if err != nil {
		c.Fault(hw.Misuse, "the first process cannot start: %v", err)
	}
}

// Machine returns the machine that the kernel runs on.
func (k *Kernel) Machine() *hw.Machine { return k.m }

// Scheme returns the kernel's locking, to which a driver or a benchmark can add
// a subsystem of its own before boot.
func (k *Kernel) Scheme() *locks.Scheme { return k.scheme }

// Scheduler returns the kernel's scheduler.
func (k *Kernel) Scheduler() *sched.Scheduler { return k.sched }

// Calls returns the kernel's inter-processor calls.
func (k *Kernel) Calls() *mpc.Exchange { return k.calls }

// stopPatience is how long the CPUs get to come to a stop. Under the big lock
// each may have to queue behind all the others a few times first.
func (k *Kernel) stopPatience() hw.Cycles { return 5_000_000 + 1_000_000*hw.Cycles(k.m.CPUs()) }

// SetLocking changes the locking of the running kernel. It is called between
// runs, and runs the machine for as long as the change takes. If some CPU never
// lets go of its locks, nothing changes and the error is [sched.ErrWedged].
func (k *Kernel) SetLocking(g locks.Granularity) error {
	if err := k.scheme.Check(g); err != nil {
		return err
	}
	return k.sched.StopAll(k.stopPatience(), func(c *hw.Context) { k.scheme.Change(c, g) })
}
