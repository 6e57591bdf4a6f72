// Package lockview collects one view of package view over a run's window, as
// plain data that can be sent to another process.
package lockview

import (
	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/lockstat/view"
)

// A Watcher is a sweep.Watcher. When the window closes it fills in the field that goes with its Name.
type Watcher struct {
	Name string // lca, sites, linux, lines or stacks; any other collects nothing
	Top  int    // the most lines to keep

	LCA    []view.LCARow
	Sites  []view.SiteRow
	Linux  []view.LinuxRow
	Lines  Lines
	Stacks []view.Stack

	meter *view.Meter
	lines *view.Lines
}

// Lines is a reading of a [view.Lines].
type Lines struct {
	Rows      []view.LineRow
	All       view.Misses
	Contended int
}

// Hottest is [view.Lines.Hottest].
func (l Lines) Hottest(most int) []view.LineRow { return l.Rows[:min(most, len(l.Rows))] }

// Total is [view.Lines.Total].
func (l Lines) Total() (all view.Misses, lines int) { return l.All, l.Contended }

// Attach implements sweep.Watcher.
func (w *Watcher) Attach(k *kernel.Kernel) {
	switch w.Name {
	case "lines":
		w.lines = view.NewLines(k.Machine())
	case "lca", "sites", "linux", "stacks":
		w.meter = view.NewMeter(k.Machine(), k.Scheme().Registry())
	}
}

// Window implements sweep.Watcher.
func (w *Watcher) Window(open bool) {
	switch {
	case open && w.lines != nil:
		w.lines.Reset()
	case open && w.meter != nil:
		w.meter.Reset()
	case w.Name == "lines":
		w.Lines.Rows = w.lines.Hottest(w.Top)
		w.Lines.All, w.Lines.Contended = w.lines.Total()
	case w.Name == "lca":
		w.LCA = w.meter.LCA()
	case w.Name == "sites":
		w.Sites = w.meter.Sites()
	case w.Name == "linux":
		w.Linux = w.meter.Linux()
	case w.Name == "stacks":
		w.Stacks = w.meter.Stacks()
	}
}
