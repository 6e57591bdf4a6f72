package workload

import (
	"fmt"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
)

// fileSystem has all threads work in the same two directories, of which there is
// a pair in memory and a pair on the disk. The threads of a process also share
// its descriptors, and the offset of its diary.
var fileSystem = Workload{
	Name:    "fs",
	Summary: "threads create, link, rename and unlink files in shared directories, append to a shared open file and read the CD-ROM; an operation is one such step",
	Params: []Param{
		{"threads", 2, 1, 4, "threads in the process of each CPU"},
		{"disk", 200, 0, 1000, "steps in 1,000 that use the directories on the disk"},
		{"cdrom", 10, 0, 1000, "steps in 1,000 that read the CD-ROM"},
		thinkParam(4000),
	},
	Load: func(p Values) int { return p["threads"] },
	Setup: func(j *Job) {
		threads, disk, cdrom := j.Param("threads"), j.Param("disk"), j.Param("cdrom")
		j.Processes(j.Machine.CPUs(), func(u *kernel.User, process int) {
			memory, ok := j.Memory(u, (1+threads)*clerkWords)
			for _, dir := range []string{"/a", "/b", "/disk/a", "/disk/b"} {
				ok = ok && j.retry(u, func() error { return makeDirectory(u, dir) })
			}
			shared := diary{path: fmt.Sprint("diary", process), written: memory}
			if ok {
				shared.fd, ok = j.open(u, shared.path, kernel.Write|kernel.Create)
			}
			if !ok {
				return
			}
			j.team(u, threads, func(u *kernel.User, member int) {
				id := process*threads + member
				c := &clerk{j, j.thinker(id), id, memory + hw.VirtualAddr((1+member)*clerkWords), shared}
				for j.Running() {
					u.Compute(c.next())
					step, volume := clerkSteps[c.Intn(len(clerkSteps))], ""
					if c.chance(disk) {
						volume = "/disk"
					}
					if c.chance(cdrom) {
						step = (*clerk).readCDROM
					}
					if step(c, u, volume) {
						j.Done(u.Context())
					}
				}
			})
		})
	},
}

const (
	clerkWords  = 256 // of a clerk's buffer, and of a file
	commonNames = 2   // in each directory
)

// A clerk is one thread.
type clerk struct {
	*Job
	*thinker
	id     int
	buffer hw.VirtualAddr
	diary  diary
}

// A diary is an open file to which all threads of a process append.
type diary struct {
	path    string
	fd      kernel.FD
	written hw.VirtualAddr // atomic: how many words they have appended
}

var clerkSteps = [...]func(c *clerk, u *kernel.User, volume string) bool{
	(*clerk).useOwnFile, (*clerk).useCommonFile, (*clerk).changeCommonName, (*clerk).changeCommonName, (*clerk).appendToDiary,
}

// makeDirectory looks first, since making one takes an inode even if the name is taken.
func makeDirectory(u *kernel.User, path string) error {
	if _, err := u.Stat(path); err == nil {
		return nil
	}
	return unless(u.MakeDirectory(path), kernel.ErrExists)
}

// directories returns the two of a volume, in either order.
func (c *clerk) directories(volume string) (first, second string) {
	if c.Intn(2) == 0 {
		return volume + "/a/", volume + "/b/"
	}
	return volume + "/b/", volume + "/a/"
}

// useOwnFile takes a file through its whole life. No other thread uses its
// names, so each result is certain.
func (c *clerk) useOwnFile(u *kernel.User, volume string) bool {
	first, second := c.directories(volume)
	first, second = fmt.Sprint(first, "own", c.id), fmt.Sprint(second, "own", c.id)
	mark := c.Uint64()
	seal(u, c.buffer, clerkWords, mark)
	ok := c.withFile(u, first, kernel.Write|kernel.Create, func(fd kernel.FD) bool {
		return c.whole(u, clerkWords)(u.Write(fd, c.buffer, clerkWords)) && c.OK(u, u.Sync(fd))
	}) && c.OK(u, u.Rename(first, second)) && c.OK(u, u.Link(second, first))
	if !ok {
		c.OK(u, unless(u.Unlink(first), kernel.ErrNotFound))
		c.OK(u, unless(u.Unlink(second), kernel.ErrNotFound))
		return false
	}
	info, err := u.Stat(first)
	require(u, c.OK(u, err) && info.Links == 2, "%s has %d links, and should have 2", first, info.Links)
	c.OK(u, u.Unlink(first))
	seal(u, c.buffer, clerkWords, 0)
	if ok = c.withFile(u, second, kernel.Read, func(fd kernel.FD) bool {
		return c.whole(u, clerkWords)(u.Read(fd, c.buffer, clerkWords))
	}); ok {
		expectSeal(u, c.buffer, clerkWords, mark, "what it has read from its own file")
	}
	return c.OK(u, u.Unlink(second)) && ok
}

// useCommonFile writes a file that others may be writing, and reads it back.
// Whoever wrote last, it must be whole.
func (c *clerk) useCommonFile(u *kernel.User, volume string) bool {
	dir, _ := c.directories(volume)
	return c.withFile(u, c.commonName(dir), kernel.Read|kernel.Write|kernel.Create, func(fd kernel.FD) bool {
		seal(u, c.buffer, clerkWords, c.Uint64())
		ok := c.whole(u, clerkWords)(u.Write(fd, c.buffer, clerkWords)) && c.whole(u, clerkWords)(u.ReadAt(fd, 0, c.buffer, clerkWords))
		expectSeal(u, c.buffer, clerkWords, u.Load(c.buffer), "what it has read from a common file")
		return ok
	})
}

func (c *clerk) commonName(dir string) string { return fmt.Sprint(dir, "common", c.Intn(commonNames)) }

// changeCommonName races with all others. Any may win, and the audit checks the counts of links.
func (c *clerk) changeCommonName(u *kernel.User, volume string) bool {
	first, second := c.directories(volume)
	from, to := c.commonName(first), c.commonName(second)
	var err error
	switch c.Intn(3) {
	case 0:
		err = u.Rename(from, to)
	case 1:
		err = u.Link(from, to)
	default:
		err = u.Unlink(from)
	}
	return c.OK(u, unless(err, kernel.ErrNotFound, kernel.ErrExists))
}

// appendToDiary would find the file too short if two writes had got the same offset.
func (c *clerk) appendToDiary(u *kernel.User, _ string) bool {
	n, err := u.Write(c.diary.fd, c.buffer, 1)
	if !c.OK(u, unless(err, kernel.ErrFileTooBig)) {
		return false
	}
	written := int(u.FetchAdd(c.diary.written, uint64(n))) + n
	info, err := u.Stat(c.diary.path)
	require(u, c.OK(u, err) && info.Words >= written, "%s has %d words, though %d were appended", c.diary.path, info.Words, written)
	return true
}

// readCDROM keeps to the first two sectors, so that a seek meets reads that need none.
func (c *clerk) readCDROM(u *kernel.User, _ string) bool {
	const words = 64
	at := words * c.Intn(8)
	return c.withFile(u, "/dev/cdrom", kernel.Read, func(fd kernel.FD) bool {
		ok := c.whole(u, words)(u.ReadAt(fd, at, c.buffer, words))
		for i := 0; ok && i < words; i++ {
			Expect(u, c.buffer+hw.VirtualAddr(i), uint64(at+i), "what it has read from the CD-ROM")
		}
		return ok
	})
}
