package workload

import (
	"errors"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
)

// This file holds the small steps that several workloads share.

// thinkParam is the usual parameter for the work between system calls.
func thinkParam(mean int) Param {
	return Param{"think", mean, 0, 5_000_000, "mean cycles of work in user mode for each operation"}
}

// longestThinking is more than so many threads can need to think once each.
func longestThinking(p Values, threads int) int64 { return 2 * int64(p["think"]) * int64(threads) }

// A thinker works for random times, so that programs do not march in step.
//
//vet:owned each thread makes its own
type thinker struct {
	hw.Rand
	mean hw.Cycles
}

func (j *Job) thinker(id int) *thinker {
	return &thinker{j.Machine.Rand(id), hw.Cycles(j.Param("think"))}
}

// next returns a time from half the mean to one and a half times.
func (t *thinker) next() hw.Cycles { return t.mean - t.mean/2 + t.Around(t.mean/2) }

// chance is true so many times in a thousand.
func (t *thinker) chance(inThousand int) bool { return t.Intn(1000) < inThousand }

func page(base hw.VirtualAddr, i int) hw.VirtualAddr { return base + hw.VirtualAddr(i*hw.PageWords) }

// touch checks that each of n fresh pages is zero, and writes a mark to it. It
// reads the marks back last, when a frame that was given out twice would show.
func touch(u *kernel.User, base hw.VirtualAddr, n int, mark uint64) {
	for i := range n {
		u.Store(page(base, i), mark+uint64(i))
		Expect(u, page(base, i)+1, 0, "a fresh page")
		u.Store(page(base, i)+1, mark)
	}
	expectMarks(u, base, n, mark, "a page that it has just written")
}

func setMarks(u *kernel.User, base hw.VirtualAddr, n int, mark uint64) {
	for i := range n {
		u.Store(page(base, i), mark+uint64(i))
	}
}

func expectMarks(u *kernel.User, base hw.VirtualAddr, n int, mark uint64, what string) {
	for i := range n {
		Expect(u, page(base, i), mark+uint64(i), what)
	}
}

// A message is n words whose first and last say which one it is.

func seal(u *kernel.User, at hw.VirtualAddr, n int, mark uint64) {
	u.Store(at, mark)
	u.Store(at+hw.VirtualAddr(n-1), ^mark)
}

func expectSeal(u *kernel.User, at hw.VirtualAddr, n int, mark uint64, what string) {
	Expect(u, at, mark, what)
	Expect(u, at+hw.VirtualAddr(n-1), ^mark, what)
}

// whole is [Job.OK] for a read or write that must move all n words.
func (j *Job) whole(u *kernel.User, n int) func(moved int, err error) bool {
	return func(moved int, err error) bool {
		if err == nil && moved != n {
			u.Context().Fault(WrongResult, "a read or write moves %d words, and should move %d", moved, n)
		}
		return j.OK(u, err)
	}
}

// mapPages maps n pages, trying again for as long as the workload runs.
func (j *Job) mapPages(u *kernel.User, n int) (base hw.VirtualAddr, ok bool) {
	ok = j.retry(u, func() (err error) {
		base, err = u.Map(n)
		return err
	})
	return base, ok
}

// reap waits for a child, and reports whether it ran to its end. It is a fault
// if that is another child, or one that failed but for lack of memory.
func (j *Job) reap(u *kernel.User, want kernel.PID, wantStatus int) bool {
	pid, status, err := u.Wait()
	j.OK(u, err)
	if pid != want || status != wantStatus && status != kernel.StatusNoMemory {
		u.Context().Fault(WrongResult, "wait returns process %d with status %d, and should return %d with %d", pid, status, want, wantStatus)
	}
	if status == kernel.StatusNoMemory {
		j.refused++
	}
	return status == wantStatus
}

// retry makes a call until it succeeds, for as long as the workload runs.
func (j *Job) retry(u *kernel.User, call func() error) (ok bool) {
	for !ok && j.Running() {
		ok = j.OK(u, call())
	}
	return ok
}

// Memory returns so many words of zeroes that already have their frames. So until
// the process forks, no access to them fails, as one might while it holds a lock.
// It waits for memory for as long as the workload runs.
func (j *Job) Memory(u *kernel.User, words int) (base hw.VirtualAddr, ok bool) {
	pages := (words + hw.PageWords - 1) / hw.PageWords
	ok = j.retry(u, func() (err error) {
		if base, err = u.Map(pages); err != nil {
			return err
		}
		if err = u.Try(func() {
			for i := range pages {
				u.Store(page(base, i), 0)
			}
		}); err != nil {
			j.OK(u, u.Unmap(base, pages)) // or all could wait, each with a part of what it needs
		}
		return err
	})
	return base, ok
}

// open opens a file, trying again for as long as the workload runs.
func (j *Job) open(u *kernel.User, path string, flags kernel.OpenFlags) (fd kernel.FD, ok bool) {
	ok = j.retry(u, func() (err error) {
		fd, err = u.Open(path, flags)
		return err
	})
	return fd, ok
}

// withFile calls use while a file is open, and reports whether all has succeeded.
func (j *Job) withFile(u *kernel.User, path string, flags kernel.OpenFlags, use func(kernel.FD) bool) bool {
	fd, err := u.Open(path, flags)
	if !j.OK(u, err) {
		return false
	}
	ok := use(fd)
	return j.OK(u, u.Close(fd)) && ok
}

// team runs body on n threads of the caller's process, or on as many as there is
// room for. The caller is member 0.
func (j *Job) team(u *kernel.User, n int, body func(u *kernel.User, member int)) {
	for member := 1; member < n && j.Running(); member++ {
		j.OK(u, u.Thread(func(u *kernel.User) int {
			j.OK(u, u.Try(func() { body(u, member) }))
			return 0
		}))
	}
	body(u, 0)
}

// unless returns err, or nil if that is one of the errors that the caller expects.
func unless(err error, expected ...error) error {
	for _, e := range expected {
		if errors.Is(err, e) {
			return nil
		}
	}
	return err
}

// require is a fault unless a result is right.
func require(u *kernel.User, right bool, format string, args ...any) {
	if !right {
		u.Context().Fault(WrongResult, format, args...)
	}
}

// timeOfDay asks the kernel for the time, and checks that by the CPU's own clock.
func timeOfDay(u *kernel.User) hw.Cycles {
	before := u.Context().Now()
	now := u.TimeOfDay()
	after := u.Context().Now()
	require(u, before <= now && now <= after, "the time of day is %d, and should be from %d to %d", now, before, after)
	return now
}
