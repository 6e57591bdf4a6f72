package workload

import (
	"errors"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
)

var pipe = Workload{
	Name:    "pipe",
	Summary: "a pair of processes for each CPU pass numbered messages through a pipe; an operation is one message",
	Params:  []Param{{"words", 32, 2, kernel.PipeWords, "the length of a message"}, thinkParam(4000)},
	Setup: func(j *Job) {
		j.Processes(j.Machine.CPUs(), func(u *kernel.User, id int) {
			buffer, ok := j.mapPages(u, 1)
			for ok && j.Running() {
				from, to, err := u.Pipe()
				if !j.OK(u, err) {
					continue
				}
				pid, err := u.Fork(func(u *kernel.User) int {
					j.OK(u, u.Close(from))
					j.produce(u, to, buffer, id)
					return 0
				})
				j.OK(u, u.Close(to))
				forked := j.OK(u, err)
				if forked {
					j.consume(u, from, buffer, id)
				}
				if j.OK(u, u.Close(from)); forked {
					j.reap(u, pid, 0)
				}
			}
		})
	},
}

func (j *Job) produce(u *kernel.User, to kernel.FD, buffer hw.VirtualAddr, id int) {
	think, words := j.thinker(2*id), j.Param("words")
	for n := uint64(0); j.Running(); n++ {
		u.Compute(think.next() / 2)
		seal(u, buffer, words, n)
		if moved, err := u.Write(to, buffer, words); j.Running() || !errors.Is(err, kernel.ErrBrokenPipe) {
			j.whole(u, words)(moved, err)
		}
	}
}

// consume reads to the end of the pipe, unless the workload stops while it has no page to read to.
func (j *Job) consume(u *kernel.User, from kernel.FD, buffer hw.VirtualAddr, id int) {
	think, words := j.thinker(2*id+1), j.Param("words")
	for n := uint64(0); ; {
		moved, err := u.Read(from, buffer, words)
		if moved == 0 && err == nil || kernel.Exhausted(err) && !j.Running() {
			return
		}
		if j.whole(u, words)(moved, err) {
			expectSeal(u, buffer, words, n, "a message from the pipe")
			n++
			u.Compute(think.next() / 2)
			j.Done(u.Context())
		}
	}
}
