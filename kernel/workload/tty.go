package workload

import (
	"fmt"
	"strings"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
)

// terminals has each process write a line to a loop-back terminal, and then read
// one, which may be another's. So there is always a line for each who waits.
var terminals = Workload{
	Name:    "tty",
	Summary: "a process for each CPU writes lines to a shared loop-back terminal and reads them back; an operation is one line",
	Params: []Param{
		{"share", 2, 1, 256, "processes that share a terminal"},
		{"length", 48, 2, kernel.MaxLine - 2, "characters in a line"},
		{"console", 10, 0, 1000, "lines in 1,000 after which a short one goes to the console"},
		thinkParam(4000),
	},
	Setup: func(j *Job) {
		length, console := j.Param("length"), j.Param("console")
		j.Processes(j.Machine.CPUs(), func(u *kernel.User, id int) {
			var tty kernel.FD
			buffer, ok := j.Memory(u, kernel.MaxLine)
			if ok {
				tty, ok = j.open(u, fmt.Sprint("/dev/tty", id/j.Param("share")), kernel.Read|kernel.Write)
			}
			for think := j.thinker(id); ok && j.Running(); j.Done(u.Context()) {
				u.Compute(think.next())
				letter := uint64('a' + think.Intn(26))
				u.Store(buffer, '#') // a slip, for the line discipline to erase
				u.Store(buffer+1, '\b')
				setLine(u, buffer+2, length, letter)
				j.whole(u, 2+length)(u.Write(tty, buffer, 2+length))
				j.whole(u, length)(u.Read(tty, buffer, kernel.MaxLine))
				expectLine(u, buffer, length)
				if think.chance(console) {
					setLine(u, buffer, consoleLine, letter)
					j.withFile(u, "/dev/console", kernel.Write, func(fd kernel.FD) bool {
						return j.whole(u, consoleLine)(u.Write(fd, buffer, consoleLine))
					})
				}
			}
		})
		j.AtEnd(func() error { return checkConsole(j.Kernel.Console().Output()) })
	},
}

const consoleLine = 8

// A line is one letter over and over, and a newline, so two that mix will show.

func setLine(u *kernel.User, at hw.VirtualAddr, n int, letter uint64) {
	for i := range hw.VirtualAddr(n - 1) {
		u.Store(at+i, letter)
	}
	u.Store(at+hw.VirtualAddr(n-1), '\n')
}

func expectLine(u *kernel.User, at hw.VirtualAddr, n int) {
	letter := u.Load(at)
	for i := range hw.VirtualAddr(n - 1) {
		Expect(u, at+i, letter, "a character of a line from the terminal")
	}
	Expect(u, at+hw.VirtualAddr(n-1), '\n', "the end of a line from the terminal")
}

// checkConsole allows for a last line that is still being printed.
func checkConsole(output string) error {
	for line := range strings.Lines(output) {
		if !strings.HasPrefix(strings.Repeat(line[:1], consoleLine-1)+"\n", line) {
			return fmt.Errorf("console: it has printed %q, which no process wrote", line)
		}
	}
	return nil
}
