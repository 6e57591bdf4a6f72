package vet

import (
	"cmp"
	"fmt"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
)

// A step is a line of a function.
type step struct {
	Func    string
	Package string
	Place   token.Position
	pos     token.Pos // of use only in Package
}

func (s step) where() string {
	return fmt.Sprintf("%s/%s:%d", s.Package[strings.LastIndex(s.Package, "/")+1:], filepath.Base(s.Place.Filename), s.Place.Line)
}

// A chain is a series of calls, outermost first.
type chain []step

func (c chain) last() step { return c[len(c)-1] }

func (c chain) lines() (lines []string) {
	for _, s := range c {
		lines = append(lines, fmt.Sprintf("%s (%s)", s.Func, s.where()))
	}
	return slices.Compact(lines)
}

func (c chain) String() string { return strings.Join(c.lines(), " -> ") }

// posIn returns the place of step i, or else of the nearest that is in the package.
func (u *unit) posIn(c chain, i int) token.Pos {
	outward := slices.Clone(c[:i+1])
	slices.Reverse(outward)
	for _, s := range slices.Concat(outward, c[i+1:]) {
		if s.Package == u.pass.Pkg.Path() {
			return s.pos
		}
	}
	return u.pass.Files[0].Package
}

func (u *unit) comparePlaces(a, b token.Pos) int {
	p, q := u.pass.Fset.Position(a), u.pass.Fset.Position(b)
	return cmp.Or(cmp.Compare(p.Filename, q.Filename), cmp.Compare(p.Offset, q.Offset))
}
