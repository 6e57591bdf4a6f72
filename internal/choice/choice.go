// Package choice reads a name that must be one of a list, so that every such
// setting accepts any letter case and gives the same kind of error.
package choice

import (
	"fmt"
	"strings"
)

// Of returns the valid name that equals given. What says what is being named,
// as in "locking level".
func Of[T ~string](what, given string, valid []T) (T, error) {
	return By(what, given, valid, func(name T) string { return string(name) })
}

// By is [Of] for things that have names.
func By[T any](what, given string, valid []T, name func(T) string) (T, error) {
	names := make([]string, len(valid))
	for i, v := range valid {
		names[i] = name(v)
		if strings.EqualFold(names[i], strings.TrimSpace(given)) {
			return v, nil
		}
	}
	var none T
	if len(valid) == 0 {
		return none, fmt.Errorf("unknown %s %q; there are none, so leave it out", what, given)
	}
	return none, fmt.Errorf("unknown %s %q; choose one of: %s", what, given, strings.Join(names, ", "))
}
