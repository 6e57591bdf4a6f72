package report

import "strings"

// table aligns rows of cells. The first so many columns are set to the left,
// and the others to the right.
func table(rows [][]string, left int) string {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], width(cell))
		}
	}
	var b strings.Builder
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if cells[i] = padLeft(cell, widths[i]); i < left {
				cells[i] = padRight(cell, widths[i])
			}
		}
		b.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	return b.String()
}

func padLeft(s string, to int) string  { return strings.Repeat(" ", max(to-width(s), 0)) + s }
func padRight(s string, to int) string { return s + strings.Repeat(" ", max(to-width(s), 0)) }

func fits(text string) bool {
	for line := range strings.SplitSeq(text, "\n") {
		if width(line) > pageWidth {
			return false
		}
	}
	return true
}
