package workload

import (
	"fmt"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
)

// mix is timesharing, in the manner of SPEC SDET. Each user's shell runs one
// script after another. A script is forked, does five steps in a random order,
// and exits, and each of those seven is an operation.
var mix = Workload{
	Name:    "mix",
	Summary: "timesharing: scripts fork, touch and copy pages, read and write files, use a pipe and exit; an operation is one such step",
	Params: []Param{
		{"users", 2, 1, 8, "shells for each CPU"},
		thinkParam(12_000),
		{"crowd", 1, 1, 8, "all shells start on one CPU in so many, which makes the load uneven"},
	},
	Load: func(p Values) int { return p["users"] * p["crowd"] },
	Setup: func(j *Job) {
		users := j.Param("users") * j.Machine.CPUs()
		j.requireRoomForSharedFiles()
		j.First(func(u *kernel.User) {
			j.createSharedFiles(u)
			// Hundreds of shells that each made their own would queue for the root far into the window.
			for id := range users {
				j.OK(u, u.MakeDirectory(homeOf(id)))
			}
		})
		j.Crowd(j.Machine.CPUs() / j.Param("crowd"))
		j.Processes(users, func(u *kernel.User, id int) {
			heap, ok := j.mapPages(u, heapPages)
			home := homeOf(id)
			for ok && !j.OK(u, makeDirectory(u, home)) {
				ok = j.Running()
			}
			if !ok {
				return
			}
			sh := &shell{j, j.thinker(id), heap, home + "/tmp"}
			// Each starts at another point of its script, so the load is steady from the first.
			for skip := sh.Intn(len(scriptSteps) + 1); j.Running(); skip = 0 {
				j.OK(u, u.Try(func() { sh.runScript(u, skip) }))
			}
		})
	},
}

const (
	sharedFiles = 8
	fileWords   = 256
	heapPages   = 3 // a buffer, and the pages that a script copies
	touchPages  = 3
	reportWords = 32
)

func homeOf(user int) string { return fmt.Sprint("user", user) }

func sharedName(i int) string { return fmt.Sprint("shared", i) }

// requireRoomForSharedFiles refuses limits under which the scripts could never start.
func (j *Job) requireRoomForSharedFiles() {
	config, pages := j.Kernel.Config(), sharedFiles
	if config.OS == kernel.Partitioned {
		pages *= j.Machine.CPUs() // they all come from the first partition
	}
	if pages++; config.Limits.Pages < pages || config.Limits.Files < sharedFiles { // one more is the buffer
		j.Refuse("the files that its scripts share need --limit pages=%d and --limit files=%d, or more", pages, sharedFiles)
	}
}

func (j *Job) createSharedFiles(u *kernel.User) {
	buffer, err := u.Map(1)
	for i := 0; i < sharedFiles && err == nil; i++ {
		var fd kernel.FD
		if fd, err = u.Open(sharedName(i), kernel.Write|kernel.Create); err == nil {
			seal(u, buffer, fileWords, uint64(i))
			_, err = u.Write(fd, buffer, fileWords)
			u.Close(fd)
		}
	}
	if err != nil {
		u.Context().Fault(hw.Misuse, "there is no room for the %d files that the scripts share: %v\nRaise the --limit on pages or files.", sharedFiles, err)
	}
}

type shell struct {
	*Job
	*thinker
	heap    hw.VirtualAddr
	ownFile string
}

// A script is a child of a shell. It has its own copy of all but the Job.
type script struct {
	shell
	mark   uint64 // differs from script to script
	report kernel.FD
}

var scriptSteps = [...]func(*script, *kernel.User) bool{
	(*script).touchPages, (*script).copyPages, (*script).readShared, (*script).writeOwn, (*script).sendReport,
}

func (sh *shell) runScript(u *kernel.User, skip int) {
	u.Compute(sh.next())
	mark := sh.Uint64()
	setMarks(u, sh.heap, heapPages, mark)
	fromScript, toShell, err := u.Pipe()
	if !sh.OK(u, err) {
		return
	}
	s := &script{*sh, mark, toShell}
	s.thinker = &thinker{sh.Machine.Rand(int(mark)), sh.mean}
	pid, err := u.Fork(func(u *kernel.User) int { return s.run(u, skip) })
	sh.OK(u, u.Close(toShell))
	if !sh.OK(u, err) {
		sh.OK(u, u.Close(fromScript))
		return
	}
	sh.Done(u.Context())

	n, err := u.Read(fromScript, sh.heap+1, reportWords)
	reported := sh.OK(u, err) && n > 0
	finished := sh.reap(u, pid, int(mark%100))
	sh.OK(u, u.Close(fromScript))
	if reported {
		expectSeal(u, sh.heap+1, reportWords, mark, "the script's report")
	}
	expectMarks(u, sh.heap, heapPages, mark, "a page of the shell that its script has written")
	if finished {
		sh.Done(u.Context())
	}
}

func (s *script) run(u *kernel.User, skip int) (status int) {
	steps := scriptSteps
	for left := len(steps); left > skip && s.Running(); left-- {
		pick := s.Intn(left)
		u.Compute(s.next())
		if steps[pick](s, u) {
			s.Done(u.Context())
		}
		steps[pick] = steps[left-1]
	}
	u.Compute(s.next())
	return int(s.mark % 100)
}

func (s *script) touchPages(u *kernel.User) bool {
	base, err := u.Map(touchPages)
	if !s.OK(u, err) {
		return false
	}
	touch(u, base, touchPages, s.mark)
	return s.OK(u, u.Unmap(base, touchPages))
}

// copyPages writes pages that it has shared with the shell since the fork.
func (s *script) copyPages(u *kernel.User) bool {
	first := page(s.heap, 1)
	expectMarks(u, first, heapPages-1, s.mark+1, "a page that it has from its shell")
	setMarks(u, first, heapPages-1, ^s.mark)
	expectMarks(u, first, heapPages-1, ^s.mark, "its copy of a page")
	return true
}

func (s *script) readShared(u *kernel.User) bool {
	i := s.Intn(sharedFiles)
	return s.withFile(u, sharedName(i), kernel.Read, func(fd kernel.FD) bool {
		ok := s.whole(u, fileWords)(u.Read(fd, s.heap, fileWords))
		if ok {
			expectSeal(u, s.heap, fileWords, uint64(i), "what it has read from a shared file")
		}
		return ok
	})
}

func (s *script) writeOwn(u *kernel.User) bool {
	seal(u, s.heap, fileWords, s.mark)
	fd, err := u.Open(s.ownFile, kernel.Write|kernel.Create)
	if !s.OK(u, err) {
		return false
	}
	ok := s.whole(u, fileWords)(u.Write(fd, s.heap, fileWords))
	return s.OK(u, u.Close(fd)) && s.OK(u, u.Unlink(s.ownFile)) && ok
}

func (s *script) sendReport(u *kernel.User) bool {
	seal(u, s.heap, reportWords, s.mark)
	return s.whole(u, reportWords)(u.Write(s.report, s.heap, reportWords))
}
