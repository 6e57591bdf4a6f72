package show

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// PageWidth is how many columns prose and charts may fill.
const PageWidth = 80

// Width returns how many columns a line fills.
func Width(line string) int { return utf8.RuneCountInString(line) }

// Wrap breaks text into lines that fit the page. The first starts with lead,
// and the others with indent.
func Wrap(text, lead, indent string) string {
	var b strings.Builder
	line := lead
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
			line += word
		case Width(line)+1+Width(word) > PageWidth:
			b.WriteString(line + "\n")
			line = indent + word
		default:
			line += " " + word
		}
	}
	return b.String() + line + "\n"
}

// Table aligns rows of cells. Align has an l or an r for each of the first
// columns, and any others are set to the right.
func Table(rows [][]string, align string) string {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], Width(cell))
		}
	}
	var b strings.Builder
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			format := "%*s"
			if i < len(align) && align[i] == 'l' {
				format = "%-*s"
			}
			cells[i] = fmt.Sprintf(format, widths[i], cell)
		}
		b.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	return b.String()
}
