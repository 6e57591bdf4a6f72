// Package smplab holds the source of the machine, the kernel and the debugger, so
// that an installed binary can list a line of it, or copy it for a lab.
package smplab

import (
	"embed"
	"io"
	"io/fs"
	"slices"
	"strings"
)

// The folders are named one by one, so that nothing else in a checkout gets in.
// No pattern can leave out tests, so [Sources] hides them.
//
//go:embed go.mod hw/*.go hw/*/*.go lockstat/*.go locks/*.go mpc/*.go sched/*.go vm/*.go
//go:embed kernel/*.go kernel/*/*.go kernel/*/*/*.go debugger/*.go debugger/*/*.go
//go:embed internal/*/*.go internal/*/*/*.go
//go:embed labs/*/*.go labs/internal/rig/*.go labs/*/handout.md labs/*/starter/*.go
var files embed.FS

// Sources returns go.mod, and the Go files of the layers from hw to debugger and
// of internal, without their tests. Of the labs it has the graders, handouts and
// starters, and no solution. Paths start at the root of the module.
func Sources() fs.FS { return withoutTests{} }

type withoutTests struct{}

func isTest(name string) bool { return strings.HasSuffix(name, "_test.go") }

func (withoutTests) Open(name string) (fs.File, error) {
	if isTest(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	f, err := files.Open(name)
	if _, isFolder := f.(fs.ReadDirFile); !isFolder {
		return f, err
	}
	entries, err := files.ReadDir(name)
	return &folder{f, slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return isTest(e.Name()) })}, err
}

type folder struct {
	fs.File
	unread []fs.DirEntry
}

func (f *folder) ReadDir(n int) ([]fs.DirEntry, error) {
	if n > 0 && len(f.unread) == 0 {
		return nil, io.EOF
	}
	if n <= 0 || n > len(f.unread) {
		n = len(f.unread)
	}
	read := f.unread[:n:n]
	f.unread = f.unread[n:]
	return read, nil
}
