// Package report turns the records of runs into text, charts and CSV. It runs
// nothing, and what it prints depends on its arguments alone.
//
// Start reading at [Run], then sweep.go.
package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// pageWidth is how many columns prose and charts may fill.
const pageWidth = 80

func width(s string) int { return utf8.RuneCountInString(s) }

// wrap breaks text into lines that fit the page. The first starts with lead,
// and the others with indent.
func wrap(text, lead, indent string) string {
	var b strings.Builder
	line := lead
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
			line += word
		case width(line)+1+width(word) > pageWidth:
			b.WriteString(line + "\n")
			line = indent + word
		default:
			line += " " + word
		}
	}
	return b.String() + line + "\n"
}

// count writes a whole number with commas between the thousands.
func count[T ~int | ~int64](n T) string {
	s := strconv.FormatInt(int64(n), 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// counted writes a number and a noun, as "1 CPU" or "2 CPUs".
func counted[T ~int | ~int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return count(n) + " " + noun
}

// figure writes a measurement with at least three digits, and no more decimals than that takes.
func figure(v float64) string {
	switch {
	case v >= 99.95 || v == 0:
		return count(int64(math.Round(v)))
	case v >= 9.995:
		return fmt.Sprintf("%.1f", v)
	}
	return fmt.Sprintf("%.2f", v)
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

func paragraph(text string) string { return wrap(text, "", "") }

// sections joins those that are not empty, with an empty line between two.
func sections(all ...string) string {
	return strings.Join(slices.DeleteFunc(all, func(s string) bool { return s == "" }), "\n")
}
