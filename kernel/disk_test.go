package kernel

import (
	"fmt"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
)

// interruptsOf counts, by CPU, the interrupts of a level that the machine will take.
func interruptsOf(k *Kernel, level hw.IPL) []int {
	counts := make([]int, k.m.CPUs())
	k.m.Observe(hw.TookInterrupt, func(e hw.Event) {
		if hw.IPL(e.Value) == level {
			counts[e.CPU]++
		}
	})
	return counts
}

// writeAndReadBack has three processes fill two blocks each of one file.
func writeAndReadBack(p proc) {
	p.together(3, func(p proc, id int) {
		fd := must(p.Open("/disk/f", Read|Write|Create))
		for round := range 2 {
			for block := id; block < 6; block += 3 {
				va, n := p.put(series(100*block+round, 20))
				must(p.WriteAt(fd, block*hw.PageWords, va, n))
			}
			for block := id; block < 6; block += 3 {
				p.sameWords(p.get(must(p.ReadAt(fd, block*hw.PageWords, p.buffer, 20))), series(100*block+round, 20))
			}
		}
	})
}

func TestEvictedBlocksComeBackWhetherOrNotDMAIsCoherent(t *testing.T) {
	for buffers, coherent := range map[int]bool{1: true, 2: false, 3: true, 4: false} {
		inEveryOrder(t, func(s setup) {
			s.Limits.Buffers, s.machine.Machine = buffers, spec.Default()
			s.machine.Machine.Devices.CoherentDMA = coherent
			s.run(writeAndReadBack)
		})
	}
}

func TestOnlyAMissOrASyncGoesToTheDisk(t *testing.T) {
	for _, buffers := range []int{2, 16} {
		var transfers []int
		setup{t: t, machine: hw.Config{CPUs: 1}, Config: Config{Limits: Limits{Buffers: buffers}},
			prepare: func(k *Kernel) { transfers = interruptsOf(k, hw.DiskIRQ) },
		}.run(func(p proc) {
			writeAndReadBack(p)
			same(t, "the disk has been used", transfers[0] > 0, buffers < 6)
			fd := must(p.Open("/disk/f", Read))
			for _, dirty := range []bool{true, false} {
				before := transfers[0]
				p.ok(p.Sync(fd))
				same(t, "a sync writes", transfers[0] > before, dirty)
			}
		})
	}
}

// The audit at the end of each run replays the journal, and compares.
func TestRecoveryAgreesAfterTheJournalHasWrapped(t *testing.T) {
	for _, log := range []string{"shared", "separate"} {
		inEveryOrder(t, func(s setup) {
			s.Options = Options{"log": log}
			k := s.run(func(p proc) {
				p.create("/disk/early", series(0, 3)) // whose transactions are written over
				p.together(2, func(p proc, id int) {
					for i := range 45 {
						name := fmt.Sprint(volumes[1+id], i)
						fd := must(p.Open(name, Write|Create))
						p.write(fd, series(0, 1))
						p.fails(nil, p.Sync(fd), p.Close(fd), p.Rename(name, fmt.Sprint(volumes[1+id], "kept", i%3)))
					}
				})
			})
			if commits := wordNamed(k, "journal.committed").Peek(k.m); commits <= 32 {
				s.t.Errorf("%d commits do not wrap the journal", commits)
			}
		})
	}
}

func TestAFullBlockOfTheJournalCommitsWithoutASync(t *testing.T) {
	inEveryOrder(t, func(s setup) {
		k := s.run(func(p proc) {
			p.together(3, func(p proc, id int) {
				for range 30 {
					name := fmt.Sprint("/disk/", id)
					p.fails(nil, p.MakeDirectory(name), p.Unlink(name))
				}
			})
		})
		same(s.t, "it has committed", wordNamed(k, "journal.committed").Peek(k.m) > 0, true)
	})
}

func TestDiskInterruptsAreSteeredAndFinishOffLevelOnTheSameCPU(t *testing.T) {
	for _, route := range []string{"steered", "cpu0"} {
		var hard, soft []int
		setup{t: t, Config: Config{Options: Options{"interrupts": route}}, prepare: func(k *Kernel) {
			hard, soft = interruptsOf(k, hw.DiskIRQ), interruptsOf(k, hw.Soft)
		}}.run(func(p proc) {
			p.together(2, func(p proc, cpu int) {
				if p.ok(p.Bind(cpu)); cpu == 0 {
					p.Compute(2_000_000)
					return
				}
				p.Sleep(50_000)
				p.create("/disk/f", series(0, 3*hw.PageWords))
				p.ok(p.Sync(must(p.Open("/disk/f", Read))))
			})
		})
		if onBusy, onIdle := hard[0], hard[1]+hard[2]; onBusy+onIdle < 4 || onBusy > 0 == (route == "steered") || onIdle > 0 == (route == "cpu0") {
			t.Errorf("%s: the CPUs take %v interrupts", route, hard)
		}
		same(t, "off-level work", fmt.Sprint(soft), fmt.Sprint(hard))
	}
}

func TestTheCDROMGivesEachReaderItsOwnSectors(t *testing.T) {
	inEveryOrder(t, func(s setup) {
		s.run(func(p proc) {
			p.together(3, func(p proc, id int) {
				fd := must(p.Open("/dev/cdrom", Read|Write))
				p.sameWords(p.read(fd, 5), series(0, 5))
				p.sameWords(p.read(fd, 5), series(5, 5))
				p.sameWords(p.get(must(p.ReadAt(fd, 1020*(id+1), p.buffer, 20))), series(1020*(id+1), 20))
				p.sameWords(p.get(must(p.ReadAt(fd, CDROMWords-2, p.buffer, 9))), series(CDROMWords-2, 2))
				same(p.t, "words past the end", must(p.ReadAt(fd, CDROMWords+1, p.buffer, 9)), 0)
				p.fails(ErrBadFile, errOf(p.Write(fd, p.buffer, 1)), p.Sync(fd))
			})
		})
	})
}
