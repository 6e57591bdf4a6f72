// Package show writes numbers, tables and paragraphs for a reader. It needs only
// the standard library, so the debugger's commands can use it in a lab folder.
package show

import (
	"fmt"
	"math"
	"strconv"
)

// Count writes a whole number with commas between the thousands.
func Count[T ~int | ~int64](n T) string {
	s := strconv.FormatInt(int64(n), 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Counted writes a number and a noun, as "1 CPU" or "2 CPUs".
func Counted[T ~int | ~int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Rounded is [Count] for the nearest whole number.
func Rounded(v float64) string { return Count(int64(math.Round(v))) }

// Figure writes a measurement with at least three digits, and no more decimals than that takes.
func Figure(v float64) string {
	switch {
	case v >= 99.95 || v == 0:
		return Rounded(v)
	case v >= 9.995:
		return fmt.Sprintf("%.1f", v)
	}
	return fmt.Sprintf("%.2f", v)
}

// Percent writes a share of 1, as "12.5%".
func Percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

// TickStep returns a distance between the ticks of an axis: 1, 2 or 5 times a
// power of ten, and no less than least.
func TickStep(least float64) float64 {
	if least < 1e-100 {
		return 1
	}
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, times := range []float64{1, 2, 5} {
		if times*power >= least {
			return times * power
		}
	}
	return 10 * power
}
