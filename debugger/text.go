package debugger

import (
	"fmt"
	"slices"
	"strings"

	"github.com/smplab/smplab/hw"
)

// ranges writes rising numbers as "0-2,5".
func ranges(numbers []int) string {
	var parts []string
	for i := 0; i < len(numbers); i++ {
		first := i
		for i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			i++
		}
		if parts = append(parts, fmt.Sprint(numbers[first])); i > first {
			parts[len(parts)-1] += fmt.Sprint("-", numbers[i])
		}
	}
	return strings.Join(parts, ",")
}

// someOf lists as many names as somebody would read.
func someOf(names []string) string {
	const most = 16
	if len(names) > most {
		names = append(slices.Clip(names[:most-1]), fmt.Sprintf("and %d more", len(names)-most+1))
	}
	return strings.Join(names, ", ")
}

func texts[T ~string](values []T) (names []string) {
	for _, v := range values {
		names = append(names, string(v))
	}
	return names
}

func describeContext(c *hw.Context) string {
	if c.CPU() < 0 {
		return c.Name()
	}
	return fmt.Sprintf("%s on cpu %d", c.Name(), c.CPU())
}
