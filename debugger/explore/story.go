package explore

import (
	"fmt"
	"slices"
)

// storyLines is the most lines of a story. The last ones matter most.
const storyLines = 30

// A Line is one event of an interleaving.
type Line struct {
	Who  string `json:"who"`  // such as "cpu 1", and the thread if there is one
	What string `json:"what"` // such as "loads count: 0"
	Site string `json:"site"` // the source line, or ""
}

// story returns the notes as lines. If they are too many, it leaves out first
// the words and locks that only one context has used, and then the beginning.
func (n *narrator) story() []Line {
	notes := n.notes
	if len(notes) > storyLines {
		users, shared := map[string]string{}, map[string]bool{"": true}
		for _, e := range notes {
			if user, seen := users[e.about]; seen && user != e.Who {
				shared[e.about] = true
			}
			users[e.about] = e.Who
		}
		notes = slices.DeleteFunc(notes, func(e note) bool { return !shared[e.about] })
	}

	var lines []Line
	if len(notes) > storyLines || n.cut {
		notes = notes[max(len(notes)-storyLines+1, 0):]
		lines = append(lines, Line{Who: "...", What: "(earlier events are left out)"})
	}
	for _, e := range notes {
		if e.repeats > 0 {
			e.What += fmt.Sprintf(" (%d times)", e.repeats+1)
		}
		lines = append(lines, e.Line)
	}
	return lines
}
