package workload

import (
	"fmt"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
)

// pageCache has all CPUs look pages up in the same few files. Each page starts
// with a record, whose mark says which page it belongs in.
var pageCache = Workload{
	Name:    "pagecache",
	Summary: "a process for each CPU reads, and seldom writes, the pages of a shared file in memory; an operation is one read or write",
	Params: []Param{
		{"files", 1, 1, 4, "shared files, of which each process uses one"},
		{"writes", 20, 0, 1000, "writes in 1,000 operations; one write in 50 truncates the file and fills it again"},
		thinkParam(1000),
	},
	Setup: func(j *Job) {
		files, writes := j.Param("files"), j.Param("writes")
		j.Processes(j.Machine.CPUs(), func(u *kernel.User, id int) {
			f := &cachedFile{Job: j, thinker: j.thinker(id), path: fmt.Sprint("cached", id%files)}
			var ok bool
			if f.buffer, ok = j.Memory(u, recordWords); ok {
				f.fd, ok = j.open(u, f.path, kernel.Read|kernel.Write|kernel.Create)
			}
			if ok && id < files {
				f.fill(u)
			}
			for ok && j.Running() {
				u.Compute(f.next())
				step := f.read
				if f.chance(writes) {
					step = f.change
				}
				if step(u, f.Intn(cachedPages)) {
					j.Done(u.Context())
				}
			}
		})
	},
}

const (
	cachedPages = kernel.MaxFileWords / hw.PageWords
	recordWords = 128 // more than a CPU copies in one burst, so that a copy can be torn
)

// A cachedFile is one process's view of a shared file.
type cachedFile struct {
	*Job
	*thinker
	path   string
	fd     kernel.FD
	buffer hw.VirtualAddr
}

// read reports whether the page is there. It may be missing or blank after a truncation.
func (f *cachedFile) read(u *kernel.User, i int) bool {
	n, err := u.ReadAt(f.fd, i*hw.PageWords, f.buffer, recordWords)
	if n == 0 && err == nil || !f.whole(u, recordWords)(n, err) {
		return false
	}
	if mark := u.Load(f.buffer); mark == 0 {
		Expect(u, f.buffer+recordWords-1, 0, "the end of a blank record")
	} else {
		require(u, int(mark%cachedPages) == i, "page %d of %s holds the record of page %d", i, f.path, mark%cachedPages)
		expectSeal(u, f.buffer, recordWords, mark, "a record that others write")
	}
	return true
}

func (f *cachedFile) change(u *kernel.User, i int) bool {
	if f.chance(20) {
		return f.withFile(u, f.path, kernel.Write|kernel.Truncate, func(kernel.FD) bool { return f.fill(u) })
	}
	return f.write(u, i)
}

func (f *cachedFile) write(u *kernel.User, i int) bool {
	seal(u, f.buffer, recordWords, (f.Uint64()|1)*cachedPages+uint64(i))
	return f.whole(u, recordWords)(u.WriteAt(f.fd, i*hw.PageWords, f.buffer, recordWords))
}

func (f *cachedFile) fill(u *kernel.User) bool {
	for i := range cachedPages {
		if !f.Running() || !f.write(u, i) {
			return false
		}
	}
	return true
}
