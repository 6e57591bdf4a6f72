package explore

import (
	"fmt"
	"strings"
	"text/tabwriter"
)

// A Result is what a search has found, or else what it has covered.
type Result struct {
	Failure  *Run // shrunk; nil if no run failed
	Unshrunk int  // the departures of its schedule as it was found

	Runs    int   // up to and with the one that failed
	Steps   int64 // that they made
	Covered []Coverage
}

// A Coverage is the part of a search that one strategy made.
type Coverage struct {
	Strategy Strategy `json:"strategy"`
	Runs     int      `json:"runs"`
	// Preemptions is the bound up to which every schedule has passed, or -1.
	Preemptions int  `json:"preemptions"`
	Complete    bool `json:"complete"` // no schedule is left at any bound
}

func (c Coverage) String() string {
	text := fmt.Sprintf("%-11s %s", c.Strategy, counted(c.Runs, "run"))
	switch {
	case c.Strategy != Exhaustive:
		return text
	case c.Complete:
		return text + ": every schedule"
	case c.Preemptions < 0:
		return text + ": too few for even the schedules with no preemption"
	case c.Preemptions == 0:
		return text + ": every schedule with no preemption"
	}
	return text + ": every schedule with up to " + counted(c.Preemptions, "preemption")
}

// String gives the report of the search.
func (r Result) String() string {
	var b strings.Builder
	if r.Failure != nil {
		departures := r.Failure.Schedule.departures()
		fmt.Fprintf(&b, "Run %d fails (%s), with %s from the usual order",
			r.Runs, r.Covered[len(r.Covered)-1].Strategy, counted(departures, "departure"))
		if r.Unshrunk > departures {
			fmt.Fprintf(&b, ", shrunk from %d", r.Unshrunk)
		}
		return b.String() + ".\n\n" + r.Failure.String()
	}
	fmt.Fprintf(&b, "No fault in %s, of %s in all.\n", counted(r.Runs, "run"), counted(r.Steps, "step"))
	verdict := "That is evidence and no proof: other schedules remain, and more runs reach them."
	for _, c := range r.Covered {
		fmt.Fprintf(&b, "  %s\n", c)
		if c.Complete {
			verdict = "No fair schedule fails, with these CPUs and this memory model."
		}
	}
	return b.String() + verdict + "\n"
}

// String gives the story of the run, and its faults.
func (r Run) String() string {
	if len(r.Faults) == 0 {
		return "The run ends with no fault.\n"
	}
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, l := range r.Story {
		fmt.Fprintf(table, "  %s\t%s\t%s\n", l.Who, l.What, l.Site)
	}
	table.Flush()
	var text string
	for line := range strings.Lines(b.String()) {
		text += strings.TrimRight(line, " \n") + "\n"
	}
	for _, f := range r.Faults {
		if text != "" {
			text += "\n"
		}
		text += f.Error() + "\n"
	}
	return text
}

func counted[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
