package kernel

import (
	"errors"

	"github.com/smplab/smplab/sched"
	"github.com/smplab/smplab/vm"
)

// The errors of system calls, besides those of sched and vm.
var (
	ErrTableFull  = errors.New("a table of the kernel is full")
	ErrNoChild    = errors.New("the process has no child to wait for")
	ErrBadFile    = errors.New("the descriptor is not open for that")
	ErrNotFound   = errors.New("there is no such file")
	ErrBadName    = errors.New("a file's name has from 1 to 16 bytes, and none is zero")
	ErrFileTooBig = errors.New("the file cannot grow any more")
	ErrBrokenPipe = errors.New("nobody reads the pipe any more")
	ErrInvalid    = errors.New("an argument is out of range")
)

// Exhausted reports whether an error says only that something has run out, so
// that the call may succeed later.
func Exhausted(err error) bool {
	return errors.Is(err, ErrTableFull) || errors.Is(err, vm.ErrNoMemory) || errors.Is(err, sched.ErrNoThreads)
}

// The exit status of a process whose access to memory could not be served.
const (
	StatusNoMemory   = 137
	StatusBadAddress = 139
)
