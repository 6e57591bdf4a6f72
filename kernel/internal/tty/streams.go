package tty

import (
	"fmt"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/cost"
	"github.com/smplab/smplab/locks"
)

// This file is a small STREAMS. A stream is a stack of modules, each with a
// queue for either direction. The framework takes a lock round every call of a
// module, so that the modules take none, and a Level says which calls share one.

// A Level is the extent of one lock of the framework.
type Level string

const (
	Queue  Level = "queue"  // one direction of one module in one stream
	Pair   Level = "pair"   // both directions
	Module Level = "module" // one module in all streams
	Group  Level = "group"  // modules that share data
	Global Level = "global" // everything
)

// Levels lists the levels, finest first.
func Levels() []Level { return []Level{Queue, Pair, Module, Group, Global} }

type direction int

const (
	down direction = iota // from a process to the device
	up
)

// A module is one layer of one stream.
type module interface {
	// describe gives the module's name, its group, and the finest level at which
	// its data is safe.
	describe() (name, group string, finest Level)
	put(c *hw.Context, way direction, text hw.Block)
}

// A framework hands out the locks.
type framework struct {
	sub   *locks.Subsystem
	level Level // for each module that does not need a coarser one
	locks map[string]*locks.Spin
}

// A stream is immutable after boot.
type stream []layer // from the top

type layer struct {
	module
	locks [2]*locks.Spin // by direction
}

func (f *framework) newStream(id int, modules ...module) (s stream) {
	for _, mod := range modules {
		s = append(s, layer{mod, [...]*locks.Spin{f.lockFor(mod, id, down), f.lockFor(mod, id, up)}})
	}
	return s
}

func (f *framework) lockFor(mod module, stream int, way direction) *locks.Spin {
	name, group, finest := mod.describe()
	var extent string
	switch level := f.level; {
	case level == Global || finest == Global:
	case level == Group || finest == Group:
		extent = "group " + group
	case level == Module || finest == Module:
		extent = name
	case level == Pair || finest == Pair:
		extent = fmt.Sprintln(name, stream)
	default:
		extent = fmt.Sprintln(name, stream, way)
	}
	if f.locks[extent] == nil {
		class := locks.Class{Name: "STREAM", Guards: "the data of STREAMS modules, as far as its level reaches"}
		f.locks[extent] = f.sub.NewSpin(class, len(f.locks))
	}
	return f.locks[extent]
}

// send passes text through every module. Each lock is dropped before the next
// is taken: messages go both ways, so there is no order in which to nest them.
func (s stream) send(c *hw.Context, way direction, text hw.Block) {
	for i := range s {
		if way == up {
			i = len(s) - 1 - i
		}
		s[i].locks[way].Acquire(c)
		c.Compute(cost.StreamPut + cost.PerCharacter*hw.Cycles(text.Len()))
		s[i].put(c, way, text)
		s[i].locks[way].Release(c)
	}
}
