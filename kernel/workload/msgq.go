package workload

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
)

// messageQueue is clients and their servers. Several pairs share a queue, and
// each pair has two kinds of message to itself.
var messageQueue = Workload{
	Name:    "msgq",
	Summary: "a client and its server for each CPU talk through a shared System V message queue; an operation is one request and its reply",
	Params: []Param{
		{"share", 2, 1, kernel.QueueMessages, "clients that share a queue"},
		{"session", 50, 1, 1_000_000, "requests after which a client gets a new server and a new set of semaphores"},
		thinkParam(4000),
	},
	Setup: func(j *Job) {
		j.Processes(j.Machine.CPUs(), func(u *kernel.User, id int) {
			think := j.thinker(id)
			buffers, ok := j.Memory(u, 2*kernel.MessageWords)
			for ok && j.Running() {
				s := session{Job: j, request: 2*id + 1, reply: 2*id + 2}
				var err error
				if s.queue, err = u.Queue(kernel.Key(1 + id/j.Param("share"))); !j.OK(u, err) {
					continue
				}
				if s.ended, err = u.Semaphores(kernel.Key(1+id), 0); !j.OK(u, err) {
					continue
				}
				if j.OK(u, u.Thread(func(u *kernel.User) int { return s.serve(u, buffers+kernel.MessageWords) })) {
					s.ask(u, buffers, think)
				}
				j.OK(u, u.RemoveSemaphores(s.ended))
			}
		})
	},
}

// A session has one message in the queue at most, so none waits for room.
type session struct {
	*Job
	queue          kernel.ID
	request, reply int       // kinds of message
	ended          kernel.ID // a semaphore that the server raises last of all
}

func (s session) ask(u *kernel.User, buffer hw.VirtualAddr, think *thinker) {
	for left := s.Param("session"); left > 0 && s.Running(); left-- {
		u.Compute(think.next())
		mark := think.Uint64()
		seal(u, buffer, kernel.MessageWords, mark)
		s.OK(u, u.Send(s.queue, s.request, buffer, kernel.MessageWords))
		s.receive(u, s.reply, buffer)
		expectSeal(u, buffer, kernel.MessageWords, mark+1, "the reply to its request")
		s.Done(u.Context())
	}
	s.OK(u, u.Send(s.queue, s.request, buffer, 0))
	s.OK(u, u.Semop(s.ended, kernel.SemaphoreOp{Delta: -1}))
}

// serve answers each request with the next number, until an empty one comes.
func (s session) serve(u *kernel.User, buffer hw.VirtualAddr) (status int) {
	for s.receive(u, s.request, buffer) > 0 {
		mark := u.Load(buffer)
		expectSeal(u, buffer, kernel.MessageWords, mark, "a request")
		seal(u, buffer, kernel.MessageWords, mark+1)
		s.OK(u, u.Send(s.queue, s.reply, buffer, kernel.MessageWords))
	}
	s.OK(u, u.Semop(s.ended, kernel.SemaphoreOp{Delta: 1}))
	return 0
}

func (s session) receive(u *kernel.User, want int, buffer hw.VirtualAddr) (words int) {
	kind, words, err := u.Receive(s.queue, want, buffer, kernel.MessageWords)
	require(u, s.OK(u, err) && kind == want, "it asks for a message of kind %d, and gets one of kind %d", want, kind)
	return words
}
