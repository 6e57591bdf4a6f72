package kernel

import (
	"slices"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/vm"
)

func TestAPipeCarriesEveryWordInOrderAndThenEnds(t *testing.T) {
	inEveryOrder(t, func(s setup) {
		s.run(func(p proc) {
			read, write := p.pipe()
			p.fork(func(p proc) {
				p.write(write, series(0, 3))
				p.write(write, series(3, 4*PipeWords))
			})
			p.ok(p.Close(write))
			var got []uint64
			for part := p.read(read, 50); len(part) > 0; part = p.read(read, 50) {
				got = append(got, part...)
			}
			p.sameWords(got, series(0, 3+4*PipeWords))
		})
	})
}

func TestWritesThatFitInAPipeAreNotMixed(t *testing.T) {
	inEveryOrder(t, func(s setup) {
		const n = PipeWords - 28
		s.run(func(p proc) {
			read, write := p.pipe()
			for id := range 6 {
				p.fork(func(p proc) { p.write(write, series(1000*id, n)) })
			}
			var got []uint64
			for len(got) < 6*n {
				got = append(got, p.read(read, 37)...)
			}
			for record := range slices.Chunk(got, n) {
				p.sameWords(record, series(int(record[0]), n))
			}
		})
	})
}

func TestAPipeGivesItsErrorsAndIsEmptyWhenItIsUsedAgain(t *testing.T) {
	inEveryOrder(t, func(s setup) {
		s.Limits.Pipes = 1
		s.run(func(p proc) {
			read, write := p.pipe()
			p.fails(ErrBadFile, errOf(p.Read(write, p.buffer, 1)), errOf(p.Write(read, p.buffer, 1)), p.Sync(write))
			p.sameWords(p.read(read, 0), nil)
			p.write(write, series(1, 1))
			p.fails(vm.ErrBadAddress, errOf(p.Read(read, unmapped, 1)), errOf(p.Write(write, unmapped, 1)))
			p.threads(2, func(p proc, id int) {
				if id == 0 {
					p.Sleep(200_000)
					p.ok(p.Close(read))
					return
				}
				n, err := p.Write(write, p.buffer, 2*PipeWords)
				p.fails(ErrBrokenPipe, err)
				same(p.t, "words written", n, PipeWords-1)
			})
			p.ok(p.Close(write))
			read, write = p.pipe()
			p.ok(p.Close(write))
			p.sameWords(p.read(read, 1), nil)
		})
	})
}

func (p proc) send(queue ID, kind int, words []uint64) error {
	va, n := p.put(words)
	return p.Send(queue, kind, va, n)
}

func (p proc) receive(queue ID, want int, va hw.VirtualAddr, n int) error {
	_, _, err := p.Receive(queue, want, va, n)
	return err
}

func (p proc) expectMessage(queue ID, want, n, kind int, words []uint64) {
	p.t.Helper()
	got, n, err := p.Receive(queue, want, p.buffer, n)
	p.ok(err)
	same(p.t, "kind", got, kind)
	p.sameWords(p.get(n), words)
}

func TestAQueueGivesTheOldestMessageOfAKind(t *testing.T) {
	plain(t).run(func(p proc) {
		q := must(p.Queue(7))
		p.fails(nil, p.send(q, 1, series(10, 3)), p.send(q, 2, series(20, MessageWords)), p.send(q, 2, nil), p.send(q, 3, series(30, 3)))
		p.fails(vm.ErrBadAddress, p.Send(q, 1, unmapped, 1), p.receive(q, 0, unmapped, 1))
		p.expectMessage(q, 2, 99, 2, series(20, MessageWords))
		p.expectMessage(q, 3, 2, 3, series(30, 2))
		p.expectMessage(q, 0, 99, 1, series(10, 3))
		p.expectMessage(q, 0, 99, 2, nil)
	})
}

func TestKeysAndIDsGiveTheirErrors(t *testing.T) {
	limited(t, Limits{Queues: 1}).run(func(p proc) {
		q, set := must(p.Queue(7)), must(p.Semaphores(7, 1))
		same(t, "the queue of a key", must(p.Queue(7)), q)
		same(t, "the set of a key", must(p.Semaphores(7, 5)), set)
		p.fails(ErrTableFull, errOf(p.Queue(8)), errOf(p.Semaphores(8, 0)))
		p.fails(ErrInvalid, errOf(p.Queue(0)), p.send(0, 1, nil), p.send(q, 0, nil), p.send(q, 1, series(0, MessageWords+1)), p.Send(q, 1, p.buffer, -1),
			p.receive(-1, 0, p.buffer, 1), p.receive(q, -1, p.buffer, 1), p.receive(q, 0, p.buffer, -1))
		p.fails(ErrInvalid, errOf(p.Semaphores(0, 0)), errOf(p.Semaphores(7, -1)), p.Semop(0), p.Semop(set, op(-1, 1)), p.Semop(set, op(SetSize, 1)),
			p.Semop(set, op(0, 1), op(0, 1)), p.Semop(set, op(0, 1<<40)))
		p.fails(nil, p.send(q, 1, nil), p.RemoveQueue(q), p.RemoveSemaphores(set))

		next := must(p.Queue(7))
		must(p.Semaphores(7, 1))
		p.fails(ErrNotFound, p.send(q, 1, nil), p.receive(q, 0, p.buffer, 1), p.RemoveQueue(q), p.RemoveQueue(-1), p.Semop(set), p.RemoveSemaphores(set))
		p.ok(p.send(next, 2, nil))
		p.expectMessage(next, 0, 1, 2, nil)
	})
}

func TestMessagesKeepTheirOrderThoughQueuesFillAndArePagedOut(t *testing.T) {
	inEveryOrder(t, func(s setup) {
		s.Limits.QueuePages = 1
		s.run(func(p proc) {
			p.together(8, func(p proc, id int) {
				q, kind, sender := must(p.Queue(Key(1+id%2))), 1+id/2%2, id < 4
				if !sender {
					p.Sleep(2_000_000)
				}
				for i := range QueueMessages {
					if words := series(1000*(id%4)+i, 3); sender {
						p.ok(p.send(q, kind, words))
					} else {
						p.expectMessage(q, kind, 9, kind, words)
					}
				}
			})
		})
	})
}

func TestRemovalFailsWhoeverWaits(t *testing.T) {
	inEveryOrder(t, func(s setup) {
		s.run(func(p proc) {
			q, set := must(p.Queue(1)), must(p.Semaphores(1, 0))
			for range QueueMessages {
				p.ok(p.send(q, 1, nil))
			}
			p.fork(func(p proc) { p.fails(ErrNotFound, p.send(q, 1, nil)) })
			p.fork(func(p proc) { p.fails(ErrNotFound, p.receive(q, 2, p.buffer, 1)) })
			p.fork(func(p proc) { p.fails(ErrNotFound, p.Semop(set, op(0, -1))) })
			p.Sleep(200_000)
			p.fails(nil, p.RemoveQueue(q), p.RemoveSemaphores(set))
		})
	})
}

func op(index, delta int) SemaphoreOp { return SemaphoreOp{Index: index, Delta: delta} }

func TestPhilosophersWhoTakeBothForksAtOnceNeitherClashNorStarve(t *testing.T) {
	inEveryOrder(t, func(s setup) {
		const n = 5
		var eating [n]bool
		s.run(func(p proc) {
			forks, hungry := must(p.Semaphores(1, 1)), must(p.Semaphores(2, n))
			meals := 0
			for id := range n {
				p.fork(func(p proc) {
					for range 6 {
						p.ok(p.Semop(forks, op(id, -1), op((id+1)%n, -1)))
						same(p.t, "a neighbour eats", eating[(id+1)%n] || eating[(id+n-1)%n], false)
						eating[id] = true
						p.Compute(5000)
						eating[id], meals = false, meals+1
						p.ok(p.Semop(forks, op(id, 1), op((id+1)%n, 1)))
					}
					p.ok(p.Semop(hungry, op(0, -1)))
				})
			}
			p.ok(p.Semop(hungry, op(0, 0)))
			same(p.t, "meals", meals, 6*n)
		})
	})
}
