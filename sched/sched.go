// Package sched is the scheduler: preemptive threads with priorities, run
// queues, sleep and wake-up, and the clock.
//
// Each CPU runs a dispatcher in its boot context, which takes a thread from a
// run queue, switches to it, and puts it away when it comes back. So a thread
// is never in a queue while it is still on a CPU, and no lock is held across a
// switch.
//
// No two of its locks are held at once, and it calls no other subsystem.
//
// Start reading at dispatch.go, then sleep.go and policy.go.
package sched

import (
	"cmp"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/freelist"
	"github.com/smplab/smplab/locks"
)

// A Config says how to build a scheduler.
type Config struct {
	Policy  Policy // [PerCPU] if empty
	Threads int    // the size of the thread table; 8 for each CPU if 0
}

// A Scheduler runs the threads of one machine.
type Scheduler struct {
	m      *hw.Machine
	scheme *locks.Scheme
	sub    *locks.Subsystem
	rcu    *locks.RCU
	policy policy

	threads *hw.Table[Thread]
	free    *freelist.Pool[Thread]
	current hw.Local[*Thread]

	cpus      *hw.Table[cpu]
	queues    *hw.Table[runQueue]   // one for each CPU, then the one that all share
	runningAt *hw.Table[hw.CPUMask] // by priority; see announce
	ticks     *hw.Int               // system time; written only by the timekeeper
	gate      *gate

	stats Stats
}

// A cpu is the scheduler's data for one CPU, and is used by no other.
type cpu struct {
	queue     *runQueue
	announced hw.Word[Priority]
	last      hw.Ref[Thread] // that it has run
	sliceLeft hw.Int         // in ticks
	nextTick  hw.Word[hw.Cycles]
	timers    hw.Ref[Thread] // asleep until a time, earliest first; used with the timer masked
	probe     hw.Int         // how far away the queue is that it compared its own to last
}

// Stats count what a scheduler has done. They are an observer's notes.
type Stats struct {
	Switches   int64 `json:"switches"`   // dispatches of another thread than the CPU's last
	Migrations int64 `json:"migrations"` // dispatches on another CPU than the thread's last
	Steals     int64 `json:"steals"`     // threads taken from another CPU's queue
}

// New builds the scheduler, as the innermost subsystem of a scheme. It handles
// the timer and the reschedule interrupt. Each CPU must then call Run.
func New(scheme *locks.Scheme, config Config) *Scheduler {
	m := scheme.Machine()
	s := &Scheduler{
		m: m, scheme: scheme, sub: scheme.NewInterruptSubsystem("SCHED"), rcu: scheme.NewRCU(),
		threads:   hw.NewTable[Thread](m, "thread", cmp.Or(config.Threads, 8*m.CPUs())),
		current:   hw.NewLocal[*Thread](m),
		cpus:      hw.NewTable[cpu](m, "cpu", m.CPUs()),
		queues:    hw.NewTable[runQueue](m, "runqueue", m.CPUs()+1),
		runningAt: hw.NewTable[hw.CPUMask](m, "runningat", int(Highest)+1),
		ticks:     hw.NewVar[hw.Int](m, "ticks"),
		gate:      hw.NewVar[gate](m, "gate"),
	}
	for i, q := range s.queues.All() {
		q.lock = s.sub.NewSpin(locks.Class{Name: "RUN_QUEUE", Guards: "a queue of runnable threads"}, i)
	}
	for i, p := range s.cpus.All() {
		p.queue = s.queues.At(i)
	}
	for i, t := range s.threads.All() {
		t.context = m.NewContext(s.threads.NameOf(i))
		*s.current.Of(t.context) = t
	}
	s.free = freelist.New(s.sub, locks.Class{Name: "THREAD_POOL", Guards: "a list of free thread slots"},
		"threadpool", s.threads, nextThread)
	s.policy = newPolicy(s, cmp.Or(config.Policy, PerCPU))
	scheme.UseScheduler(forLocks{s}, s.threads.Len())
	m.Handle(hw.Timer, s.onTimer)
	m.Handle(hw.Reschedule, s.onReschedule)
	return s
}

// RCU returns the machine's RCU, whose grace periods this scheduler drives.
func (s *Scheduler) RCU() *locks.RCU { return s.rcu }

// Stats returns the counts since boot.
func (s *Scheduler) Stats() Stats { return s.stats }

// Since returns what was counted after an earlier reading.
func (s Stats) Since(earlier Stats) Stats {
	return Stats{s.Switches - earlier.Switches, s.Migrations - earlier.Migrations, s.Steals - earlier.Steals}
}

// here returns the data of the caller's CPU. The caller cannot be preempted.
func (s *Scheduler) here(c *hw.Context) *cpu { return s.cpus.At(c.CPU()) }

// enter starts a scheduler operation, which no handler on this CPU interrupts.
func (s *Scheduler) enter(c *hw.Context) hw.IPL {
	ipl := c.Disable(hw.Timer)
	s.sub.Enter(c)
	return ipl
}

func (s *Scheduler) leave(c *hw.Context, ipl hw.IPL) {
	s.sub.Leave(c)
	c.Enable(ipl)
}
