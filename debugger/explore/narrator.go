package explore

import (
	"fmt"
	"path"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/lockstat"
)

// lookBack is how long before its fault the story of a workload starts.
const lookBack hw.Cycles = 20_000

// maxNotes bounds the memory that a long run takes.
const maxNotes = 4096

// A narrator watches a run up to its first fault, and notes what the program
// does. It leaves out the insides of locks and of the scheduler.
type narrator struct {
	m        *hw.Machine
	from, to hw.Cycles
	sites    map[*hw.Context]hw.Site // of each one's instruction
	names    map[hw.Addr]string      // "" for a word that is left out
	notes    []note
	cut      bool // there were earlier ones
}

type note struct {
	Line
	about   string // the word or the lock, if any
	repeats int
}

func newNarrator(fault hw.Fault, long bool) *narrator {
	n := &narrator{to: fault.At + near, sites: map[*hw.Context]hw.Site{}, names: map[hw.Addr]string{}}
	if long && fault.At > lookBack {
		n.from, n.cut = fault.At-lookBack, true
	}
	return n
}

// attach starts to watch. The registry may be nil. With a scheduler, the timer and
// the reschedule interrupt are its own business.
func (n *narrator) attach(m *hw.Machine, registry *lockstat.Registry, p *pilot, scheduler bool) {
	n.m = m
	on := func(kind hw.EventKind, observer func(hw.Event)) {
		m.Observe(kind, func(e hw.Event) {
			if e.At >= n.from && e.At <= n.to {
				observer(e)
			}
		})
	}
	on(hw.Issuing, func(e hw.Event) {
		site := hw.CallSite()
		if _, known := n.names[e.Addr]; !known && isScheduler(site) {
			n.names[e.Addr] = ""
		}
		n.sites[e.Context] = site
	})
	on(hw.Accessed, n.onAccess)
	on(hw.UsedRegister, func(e hw.Event) {
		format := "reads a device register: %d"
		if e.Access == hw.Store {
			format = "posts %d to a device register"
		}
		n.add(e, "", fmt.Sprintf(format, e.Value), hw.CallSite())
	})
	on(hw.TookInterrupt, func(e hw.Event) {
		if level := hw.IPL(e.Value); !scheduler || level != hw.Timer && level != hw.Reschedule {
			n.add(e, "", fmt.Sprintf("takes a %s interrupt", level), hw.CallSite())
		}
	})
	if !scheduler {
		on(hw.SentIPI, func(e hw.Event) { n.add(e, "", fmt.Sprint("sends an IPI to cpu ", e.Value), hw.CallSite()) })
	}
	if registry != nil {
		for _, kind := range []hw.EventKind{lockstat.Requested, lockstat.Acquired, lockstat.Released} {
			on(kind, func(e hw.Event) { n.onLock(e, registry.Lock(e)) })
		}
	}
	p.onStep = func(s hw.Step, news stepNews) {
		if p.now >= n.from && p.now <= n.to {
			n.onStep(s, news)
		}
	}
}

func (n *narrator) onAccess(e hw.Event) {
	name := n.nameOf(e.Addr)
	if name == "" {
		return
	}
	value := n.m.Format(e.Addr, e.Value)
	var what string
	switch {
	case e.Words > 1 && e.Access == hw.Load:
		what = fmt.Sprintf("loads %d words from %s", e.Words, name)
	case e.Words > 1:
		what = fmt.Sprintf("stores %d words from %s", e.Words, name)
	case e.Polled:
		what = fmt.Sprintf("polls %s: %s", name, value)
	case e.Access == hw.Load:
		what = fmt.Sprintf("loads %s: %s", name, value)
	case e.Access == hw.Store:
		what = fmt.Sprintf("stores %s = %s", name, value)
	default:
		what = fmt.Sprintf("atomic on %s: %s", name, value)
	}
	n.add(e, name, what, n.sites[e.Context])
}

func (n *narrator) onLock(e hw.Event, l *lockstat.Lock) {
	if l.Class().Subsystem == "SCHED" {
		return
	}
	name, verb := l.String(), "asks for "
	switch e.Kind {
	case lockstat.Acquired:
		if last := len(n.notes) - 1; last >= 0 && n.notes[last].Who == who(e) && n.notes[last].What == verb+name {
			n.notes = n.notes[:last] // nothing has come between
		}
		verb = "takes "
	case lockstat.Released:
		verb = "releases "
	}
	n.add(e, name, verb+name, hw.CallSite())
}

// stepWords tell of a step, by its kind and its news. What is usual goes unsaid.
var stepWords = [...][3]string{
	hw.DrainStep:      {heldBack: "the store to NAME stays in its buffer", madeLate: "the store to NAME leaves its buffer"},
	hw.InvalidateStep: {heldBack: "keeps a stale copy of NAME", madeLate: "drops its stale copy of NAME"},
	hw.DeviceStep:     {madeInTime: "acts, or a write reaches it", heldBack: "is late", madeLate: "catches up"},
	hw.InterruptStep:  {heldBack: "an interrupt for it is late"},
}

func (n *narrator) onStep(s hw.Step, news stepNews) {
	line := Line{Who: fmt.Sprint("cpu ", s.CPU), What: stepWords[s.Kind][news]}
	switch s.Kind {
	case hw.DeviceStep:
		line.Who = "a device"
	case hw.DrainStep, hw.InvalidateStep:
		if n.nameOf(s.Addr) == "" {
			return
		}
		line.What = strings.Replace(line.What, "NAME", n.nameOf(s.Addr), 1)
	}
	if line.What != "" {
		n.keep(note{Line: line})
	}
}

func (n *narrator) add(e hw.Event, about, what string, site hw.Site) {
	line := Line{Who: who(e), What: what}
	if site != (hw.Site{}) { // a spin may have begun before the story does
		line.Site = site.String()
	}
	n.keep(note{Line: line, about: about})
}

func who(e hw.Event) string {
	if name := e.Context.Name(); !strings.HasPrefix(name, "boot/") {
		return fmt.Sprintf("cpu %d, %s", e.CPU, name)
	}
	return fmt.Sprint("cpu ", e.CPU)
}

func (n *narrator) keep(e note) {
	if last := len(n.notes) - 1; last >= 0 && n.notes[last].Line == e.Line {
		n.notes[last].repeats++
		return
	}
	if len(n.notes) == maxNotes {
		n.notes, n.cut = slices.Delete(n.notes, 0, maxNotes/2), true
	}
	n.notes = append(n.notes, e)
}

var module = path.Dir(reflect.TypeFor[locks.Spin]().PkgPath())

// isScheduler reports whether the scheduler is what uses the hardware at a site.
func isScheduler(site hw.Site) bool {
	for frames, more := runtime.CallersFrames(site[:]), true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		switch folder := path.Base(path.Dir(f.File)); {
		case strings.HasPrefix(f.Function, module+"/sched."):
			return true
		case !slices.Contains([]string{"explore", "hw", "locks", "freelist"}, folder), strings.HasSuffix(f.File, "_test.go"):
			return false
		}
	}
	return false
}

// nameOf returns the name of a word, or "" if it is part of a mechanism.
func (n *narrator) nameOf(a hw.Addr) string {
	name, known := n.names[a]
	if known {
		return name
	}
	name = n.m.NameOf(a)
	for f := range n.m.Fields(a) {
		switch strings.TrimPrefix(f.In.PkgPath(), module) {
		case "/locks", "/sched", "/mpc":
			name = ""
		}
	}
	n.names[a] = name
	return name
}
