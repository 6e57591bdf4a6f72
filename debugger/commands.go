package debugger

import (
	"context"
	"math"
	"strings"
)

// A command has one of run, prepare and request.
type command struct {
	usage    string // its name and its arguments; completion goes by those in capitals
	short    []string
	group    string
	summary  string
	details  string
	examples []string
	repeats  bool // at Enter

	run     func(s *Session, ctx context.Context, args []string) error
	prepare func(r *rig, args []string) (action, error) // a recorded input
	request Request
}

func (c command) name() string { return strings.Fields(c.usage)[0] }

// arity returns how many arguments the usage allows.
func (c command) arity() (least, most int) {
	optional := false
	for _, word := range strings.Fields(c.usage)[1:] {
		if optional = optional || word[0] == '['; !optional {
			least++
		}
		if most++; strings.Contains(word, "...") {
			return least, math.MaxInt
		}
	}
	return least, most
}

func commands() (all []command) {
	for _, group := range []struct {
		title    string
		commands []command
	}{
		{"Run", runCommands()}, {"Stop", stopCommands()}, {"Look", lookCommands()},
		{"Change (recorded, so that back crosses it)", changeCommands()}, {"Watch, and the rest", otherCommands()},
	} {
		for _, c := range group.commands {
			c.group = group.title
			all = append(all, c)
		}
	}
	return all
}

func runCommands() []command {
	return []command{{
		usage: "continue [N]", short: []string{"c", "run", "r"}, run: (*Session).continueRun, repeats: true,
		summary:  "run until something stops it, or for N cycles",
		details:  "Ctrl-C stops all CPUs. A workload goes on for ever; but in a script, continue\nwith no number is finish.",
		examples: []string{"continue 2M"},
	}, {
		usage: "step [N]", short: []string{"s", "si", "stepi"}, run: (*Session).step, repeats: true,
		summary: "make N operations of the selected CPU",
		details: "An operation is a load, a store, an atomic, one try of a busy-wait or one line of\n" +
			"a copy. The other CPUs run meanwhile, unless frozen; breakpoints are passed over.",
		examples: []string{"step 10"},
	}, {
		usage: "next", short: []string{"n"}, run: (*Session).nextLockEvent, repeats: true,
		summary: "run to the selected CPU's next lock event",
		details: "It has to wait for a lock, acquires one, or releases one.",
	}, {
		usage: "back [N]", short: []string{"rs", "reverse-step"}, run: (*Session).back, repeats: true,
		summary:  "undo N operations of the selected CPU",
		details:  "All CPUs go back with it. It runs again from boot, so it takes longer in a long run.",
		examples: []string{"back 10"},
	}, {
		usage: "reverse-continue", short: []string{"rc"}, run: (*Session).reverseContinue, repeats: true,
		summary: "go back to the last breakpoint hit",
		details: "To learn who wrote a word last, watch it and go back.",
	}, {
		usage: "goto CYCLE", run: (*Session).goTo,
		summary: "go to a cycle, forwards or backwards", details: "Breakpoints are passed over.",
		examples: []string{"goto 0", "goto 1.5M"},
	}, {
		usage: "finish", run: (*Session).finish,
		summary: `end the run as "smplab run" does`,
		details: "It runs to the end of the window (--cycles), winds the workload up, and audits.",
	}}
}

func stopCommands() []command {
	const conditions = "\nEnd with \"if cpu N\", \"if thread N\" or \"if thread NAME\" to stop only for that one."
	return []command{{
		usage: "break EVENT [...]", short: []string{"b"}, run: (*Session).addBreakpoint,
		summary: "stop all CPUs at an event or in a function",
		details: `  syscall [NAME]    a system call
  acquire [LOCK]    a lock, or any of a class, is acquired
  contend [LOCK]    is requested while it is held or wanted
  release [LOCK]    is released
  ipi               a CPU interrupts another
  switch            a CPU switches to a thread, or back to its dispatcher
  fault             a page fault (a panic or a deadlock always stops)
  FUNCTION          its first operation, in each call
  FILE:LINE         the same for a line` + conditions,
		examples: []string{"break syscall fork", "break contend VM$PAGE_POOL if cpu 1", "break Space.Map"},
	}, {
		usage: "watch NAME [...]", run: watchCommand(onWrite),
		summary: "stop when memory is written", details: "The name is as for print." + conditions,
		examples: []string{"watch runqueue[1].head", "watch proc[3] if cpu 2"},
	}, {
		usage: "rwatch NAME [...]", run: watchCommand(onRead), summary: "stop when it is read", details: "Otherwise as watch.",
	}, {
		usage: "awatch NAME [...]", run: watchCommand(onAccess), summary: "stop at either", details: "Otherwise as watch.",
	}, {
		usage: "breakpoints", run: (*Session).listBreakpoints, summary: "list the breakpoints",
	}, {
		usage: "delete [N]", short: []string{"d"}, run: (*Session).deleteBreakpoint, summary: "delete one breakpoint, or all",
	}}
}

func lookCommands() []command {
	return []command{{
		usage: "cpus", run: (*Session).listCPUs, summary: "what each CPU is doing",
	}, {
		usage: "cpu [CPU]", run: (*Session).showCPU, summary: "select a CPU, and show it", examples: []string{"cpu 2"},
	}, {
		usage: "threads", short: []string{"ps"}, run: (*Session).listThreads, summary: "all threads, and where each is",
	}, {
		usage: "runqueues", short: []string{"rq"}, run: (*Session).listRunQueues, summary: "the threads that wait for a CPU",
	}, {
		usage: "bt [WHOSE N]", short: []string{"backtrace", "where"}, run: (*Session).backtrace,
		summary:  "the stack of a CPU or a thread",
		details:  "After a step or a breakpoint, plain bt is the stack at that very moment.",
		examples: []string{"bt", "bt cpu 1", "bt thread 2", "bt all"},
	}, {
		usage: "list [PLACE]", short: []string{"l"}, run: (*Session).list,
		summary: "source lines", details: "The place is the number of a frame of bt, a function, or FILE:LINE.",
		examples: []string{"list 0", "list mcs.Release", "list vm/fault.go:30"},
	}, {
		usage: "print NAME", short: []string{"p"}, run: (*Session).print,
		summary: "a variable, a table, an element or a field", details: "Stores that are still buffered are shown beside the word.",
		examples: []string{"print proc[3]", "print thread[2].state", "print KERNEL$BIG_LOCK$0"},
	}, {
		usage: "x NAME [N]", run: (*Session).examine,
		summary: "N raw words, from a name or an address", examples: []string{"x runqueue[0] 4", "x 0x1000"},
	}, {
		usage: "symbols [TEXT]", run: (*Session).listSymbols,
		summary: "the names in memory", details: "With a text, those that contain it; the words of locks show only so.",
		examples: []string{"symbols pool"},
	}, {
		usage: "locks [LOCK]", run: (*Session).listLocks,
		summary: "owners and waiters, with MCS queues drawn", details: "For one lock or class, it also says what that guards.",
		examples: []string{"locks", "locks KERNEL$BIG_LOCK"},
	}, {
		usage: "deadlock", run: (*Session).showDeadlock, summary: "who waits for whom in a circle, with stacks",
	}, {
		usage: "lockstat [VIEW] [N]", run: (*Session).lockstat,
		summary:  "lock statistics since boot or the last reset",
		details:  "The views are aix, lca, sites, linux and lines, and N is how many rows, or all.\nFor all but aix a second machine repeats the run. \"lockstat reset\" starts to count anew.",
		examples: []string{"lockstat reset", "lockstat sites 3"},
	}, {
		usage: "line NAME", run: (*Session).showLine,
		summary: "a line's MESI state in every cache", examples: []string{"line KERNEL$BIG_LOCK$0"},
	}, {
		usage: "buffers", run: (*Session).listBuffers, summary: "store buffers and invalidate queues",
	}, {
		usage: "bus [NAME] [N]", run: (*Session).listMessages,
		summary: "the last N coherence messages", details: "With a name, those about its lines. A second machine repeats the run to get them.",
		examples: []string{"bus 30", "bus runqueue[0]"},
	}, {
		usage: "tlb [CPU]", run: (*Session).showTLB, summary: "a CPU's TLB, with stale entries marked",
	}, {
		usage: "pagetable [THREAD]", short: []string{"pt"}, run: (*Session).showPageTable, summary: "the page table of the selected CPU, or a thread",
	}, {
		usage: "audit", run: (*Session).audit,
		summary: "check the kernel's data", details: "It skips, and names, what is locked at this moment.",
	}, {
		usage: "digest", run: (*Session).digest, summary: "a sum of all that the run has done",
	}}
}

func changeCommands() []command {
	return []command{{
		usage: "set SETTING VALUE...", prepare: prepareSet,
		summary:  "switch the locking or the spin lock",
		details:  "All CPUs first come to their dispatchers, which takes some cycles. If one cannot,\nnothing changes. A level alone is for the whole kernel.",
		examples: []string{"set locking fine", "set locking vm=percpu", "set locking bkl vm=fine", "set spinlock mcs"},
	}, {
		usage: "freeze CPUS", prepare: prepareFreeze(true),
		summary: "hold CPUs where they are", details: "With step, you are the scheduler. A frozen CPU's store buffer still drains.",
		examples: []string{"freeze 1", "freeze 1-3"},
	}, {
		usage: "thaw CPUS", prepare: prepareFreeze(false), summary: "let them go on", examples: []string{"thaw 1", "thaw all"},
	}, {
		usage: "offline CPUS", prepare: prepareOnline(false), summary: "have CPUs run no threads", examples: []string{"offline 2,3"},
	}, {
		usage: "online CPUS", prepare: prepareOnline(true), summary: "put them back", examples: []string{"online all"},
	}, {
		usage: "start WORKLOAD [KEY=N...]", prepare: prepareStart,
		summary: "start a workload beside those that run", examples: []string{"start pagefault pages=4"},
	}, {
		usage: "bind THREAD CPU", prepare: prepareBind, summary: "keep a thread on a CPU, or on any", examples: []string{"bind 2 1", "bind 2 any"},
	}, {
		usage: "ipi CPU [KIND]", prepare: prepareIPI,
		summary: "interrupt a CPU", details: "The kind is reschedule, which is the default, or call.", examples: []string{"ipi 1"},
	}, {
		usage: "poke NAME VALUE", prepare: preparePoke,
		summary: "write a word of memory", details: "The value is a number, true, false, nil, or the name of a record to point to.",
		examples: []string{"poke runqueue[0].length 7", "poke runqueue[0].head thread[2]"},
	}}
}

func otherCommands() []command {
	return []command{{
		usage: "top", request: Top,
		summary: "run with a live view of CPUs, locks, throughput",
		details: "The key l switches to the next level of locking, 1 to 5 to one of them, and q\nleaves. In a script, it runs a million cycles and prints one picture.",
	}, {
		usage: "chart", request: Chart, summary: "throughput since boot, with the changes marked",
	}, {
		usage: "inputs", run: (*Session).listInputs,
		summary: "the changes that are recorded",
		details: "After going back, those ahead are made again on the way forward. A new change\ndrops them.",
	}, {
		usage: "save FILE", run: (*Session).save,
		summary: "save the run as a replay", details: `"smplab debug FILE" opens it at this point. It never overwrites a file.`,
	}, {
		usage: "help [COMMAND]", short: []string{"h", "?"}, run: (*Session).help, summary: "this list, or more on one command",
	}, {
		usage: "quit", short: []string{"q", "exit"}, request: Quit, summary: "leave; so does Ctrl-D",
	}}
}
