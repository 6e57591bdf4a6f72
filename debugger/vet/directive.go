package vet

import (
	"fmt"
	"go/ast"
	"go/token"
	"slices"
	"strconv"
	"strings"
)

// A directive is the word in a comment such as "//vet:ordered by index".
type directive string

const (
	ordered directive = "ordered" // two locks of one class are taken in a fixed order
	keeps   directive = "keeps"   // a function leaves a lock to its caller, or ends the caller's hold
	holds   directive = "holds"   // the lock is held in a way that cannot be seen
	note    directive = "note"    // Go memory that only observes
	owned   directive = "owned"   // Go memory that one context or CPU has to itself
)

// directives are those that apply to each line, by lineOf.
type directives map[string][]directive

func lineOf(at token.Position) string { return at.Filename + ":" + strconv.Itoa(at.Line) }

func (d directives) at(want directive, place token.Position) bool {
	return slices.Contains(d[lineOf(place)], want)
}

func (d directives) onChain(want directive, calls chain) bool {
	return slices.ContainsFunc(calls, func(s step) bool { return d.at(want, s.Place) })
}

func (u *unit) readDirectives() directives {
	found := directives{}
	for _, file := range u.pass.Files {
		for _, group := range file.Comments {
			for _, comment := range group.List {
				word, ok := u.parseDirective(comment)
				if !ok {
					continue
				}
				place := u.pass.Fset.Position(comment.Pos())
				first, last := u.reach(file, group, comment)
				for place.Line = first; place.Line <= last; place.Line++ {
					found[lineOf(place)] = append(found[lineOf(place)], word)
				}
			}
		}
	}
	return found
}

func (u *unit) parseDirective(comment *ast.Comment) (word directive, ok bool) {
	text, ok := strings.CutPrefix(comment.Text, "//vet:")
	if !ok {
		return "", false
	}
	text, _, _ = strings.Cut(text, "//")
	words := strings.Fields(text)
	switch {
	case len(words) == 0 || !slices.Contains([]directive{ordered, keeps, holds, note, owned}, directive(words[0])):
		u.report(comment.Pos(), BadAnnotation, "", fmt.Sprintf(
			"there is no directive %q\nUse ordered, keeps, holds, note or owned.", strings.Join(words[:min(1, len(words))], "")))
	case len(words) == 1:
		u.report(comment.Pos(), BadAnnotation, "", fmt.Sprintf(
			"//vet:%s needs a reason, and has no effect without one\nSay on the same line why it is true.", words[0]))
	default:
		return directive(words[0]), true
	}
	return "", false
}

// reach returns the lines that a directive applies to. After code, that is its own
// line. Otherwise it is the statement or declaration below, or the paragraph of fields.
func (u *unit) reach(file *ast.File, group *ast.CommentGroup, comment *ast.Comment) (first, last int) {
	line := func(pos token.Pos) int { return u.pass.Fset.Position(pos).Line }
	own, below := line(comment.Pos()), line(group.End())+1
	last = own
	for node := range ast.Preorder(file) {
		switch node.(type) {
		case *ast.File, *ast.Comment, *ast.CommentGroup:
			continue
		}
		if node.Pos() < comment.Pos() && line(node.Pos()) == own {
			return own, own
		}
		if _, isField := node.(*ast.Field); line(node.Pos()) == below || isField && last > own && line(node.Pos()) == last+1 {
			last = max(last, line(node.End()))
		}
	}
	return own, last
}
