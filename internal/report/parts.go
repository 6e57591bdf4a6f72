package report

// These are the parts of a report, for one that is laid out in another package.

// Wrap breaks text into lines that fit the page. The first starts with lead,
// and the others with indent.
func Wrap(text, lead, indent string) string { return wrap(text, lead, indent) }

// Table aligns rows of cells to the right.
func Table(rows [][]string) string { return table(rows, 0) }

// Count writes a whole number with commas between the thousands.
func Count(n int) string { return count(n) }

// Figure writes a measurement with at least three digits.
func Figure(v float64) string { return figure(v) }
