package kernel

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel/internal/tty"
	"github.com/smplab/smplab/vm"
)

func (p proc) print(fd FD, text string) {
	var words []uint64
	for _, char := range []byte(text) {
		words = append(words, uint64(char))
	}
	p.write(fd, words)
}

func (p proc) readLine(fd FD, n int) string {
	var line []byte
	for _, word := range p.read(fd, n) {
		line = append(line, byte(word))
	}
	return string(line)
}

func TestTheConsoleGivesTypedLinesWithTheirErasuresMade(t *testing.T) {
	inEveryOrder(t, func(s setup) {
		s.run(func(p proc) {
			fd := must(p.Open("/dev/console", Read))
			p.k.Console().Type("lx\bs\n\b\bpwd\n")
			same(p.t, "line", p.readLine(fd, 80), "ls\n")
			same(p.t, "line", p.readLine(fd, 80), "pwd\n")
		})
	})
}

func TestALineThatIsTypedAheadIsKept(t *testing.T) {
	const line = "the quick brown fox jumps over the lazy dog\n"
	for _, pause := range []hw.Cycles{0, 20_000} {
		for _, cpus := range []int{1, 3} {
			setup{t: t, machine: hw.Config{CPUs: cpus}}.run(func(p proc) {
				fd := must(p.Open("/dev/console", Read))
				for _, char := range line {
					p.k.Console().Type(string(char))
					p.Compute(pause)
				}
				p.Sleep(1_000_000)
				same(t, "line", p.readLine(fd, 80), line)
			})
		}
	}
}

func TestEveryCPUPrintsThroughTheFunnelAndWritesAreNotMixed(t *testing.T) {
	inEveryOrder(t, func(s setup) {
		var used hw.CPUSet
		s.prepare = func(k *Kernel) {
			printing := wordNamed(k, "console.printing").Addr()
			k.m.Observe(hw.Accessed, func(e hw.Event) {
				if e.Addr == printing {
					used.Add(e.CPU)
				}
			})
		}
		lineOf := func(cpu int) string { return strings.Repeat(fmt.Sprint(cpu), 70) + "\n" }
		k := s.run(func(p proc) {
			p.together(3, func(p proc, cpu int) {
				p.ok(p.Bind(cpu))
				p.print(must(p.Open("/dev/console", Write)), lineOf(cpu))
			})
			p.Sleep(200_000) // a write does not wait for its last characters
		})
		same(s.t, "output", strings.Join(slices.Sorted(strings.Lines(k.Console().Output())), ""), lineOf(0)+lineOf(1)+lineOf(2))
		same(s.t, "the CPUs that run the driver", used, hw.CPUSet{1})
	})
}

func TestATerminalCutsLinesAndKeepsSevenBits(t *testing.T) {
	plain(t).run(func(p proc) {
		fd := must(p.Open("/dev/tty2", Read|Write))
		p.fails(ErrNotFound, errOf(p.Open("/dev/tty3", Read)))
		same(t, "an empty read", p.readLine(fd, 0), "")
		p.print(fd, "\xe1bc\nd\n")
		p.fails(vm.ErrBadAddress, errOf(p.Read(fd, unmapped, 1)), errOf(p.Write(fd, unmapped, 1)))
		for _, want := range []string{"abc", "\n", "d\n"} {
			same(t, "line", p.readLine(fd, 3), want)
		}
		p.print(fd, strings.Repeat("x", MaxLine))
		same(t, "a line with no end", len(p.readLine(fd, 2*MaxLine)), MaxLine)
	})
}

func TestTerminalsLoseNothingAtAnyLevelOfSTREAMS(t *testing.T) {
	for _, level := range tty.Levels() {
		inEveryOrder(t, func(s setup) {
			s.Options = Options{"streams": string(level)}
			s.run(func(p proc) {
				p.together(4, func(p proc, id int) {
					fd := must(p.Open(fmt.Sprint("/dev/tty", id/2), Read|Write))
					for i := range 14 { // which goes round the ring
						line := fmt.Sprintf("%040d\n", 100*(id/2)+i)
						if id%2 == 0 {
							p.print(fd, "?\b"+line)
						} else {
							same(p.t, "line", p.readLine(fd, MaxLine), line)
						}
					}
				})
			})
		})
	}
}

func TestEachLevelOfSTREAMSHasItsNumberOfLocks(t *testing.T) {
	// There are four terminals of three modules, in two groups. One module needs a pair.
	for level, want := range map[tty.Level]int{tty.Queue: 4 * 5, tty.Pair: 4 * 3, tty.Module: 3, tty.Group: 2, tty.Global: 1} {
		s := setup{t: t, Config: Config{Options: Options{"streams": string(level)}}}
		k := s.run(func(proc) {})
		got := 0
		for name := range wordsOf(k) {
			if strings.HasPrefix(name, "TTY$STREAM$") && strings.HasSuffix(name, ".serving") {
				got++
			}
		}
		same(t, string(level), got, want)
	}
}
