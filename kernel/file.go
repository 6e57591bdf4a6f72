package kernel

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/cost"
	"github.com/smplab/smplab/internal/freelist"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/vm"
)

// OpenFlags say how to open a file.
type OpenFlags int

const (
	Read     OpenFlags = 1 << iota
	Write              // from the start of the file
	Create             // if there is no file of that name
	Truncate           // to nothing; needs Write
)

// fileSystem is the subsystem FS: a cache of files, with one flat space of names.
type fileSystem struct {
	sub   *locks.Subsystem
	vm    *vm.VM
	pipes *pipes

	files     *hw.Table[file]
	freeFiles *freelist.Pool[file]
	openCount locks.Counter

	inodes     *hw.Table[inode]
	freeInodes *freelist.Pool[inode]
	buckets    *hw.Table[bucket]
}

// A file is what one open has made. Descriptors share it after a fork.
type file struct {
	hw.Record
	refs locks.RefCount
	next hw.Ref[file] // guarded by its pool's lock, while it is free

	// Set when it is opened. It has an inode or a pipe.
	flags hw.Word[OpenFlags]
	inode hw.Ref[inode]
	pipe  hw.Ref[pipe]

	lock   *locks.Simple
	offset hw.Int // guarded by lock
}

func newFileSystem(k *Kernel, limits Limits) *fileSystem {
	fs := &fileSystem{
		sub: k.scheme.NewSubsystem("FS"), vm: k.vm, pipes: k.pipes,
		files:   hw.NewTable[file](k.m, "file", limits.OpenFiles),
		inodes:  hw.NewTable[inode](k.m, "inode", limits.Files),
		buckets: hw.NewTable[bucket](k.m, "names", limits.Files),
	}
	fs.openCount = fs.sub.NewCounter("openfiles")
	fs.freeFiles = freelist.New(fs.sub, locks.Class{Name: "FILE_POOL", Guards: "a list of free slots for open files"},
		"filepool", fs.files, func(f *file) hw.Ref[file] { return f.next })
	fs.freeInodes = freelist.New(fs.sub, locks.Class{Name: "INODE_POOL", Guards: "a list of free inodes"},
		"inodepool", fs.inodes, func(ip *inode) hw.Ref[inode] { return ip.nextFree })
	for i, f := range fs.files.All() {
		f.lock = fs.sub.NewSimple(locks.Class{Name: "FILE", Guards: "the offset of an open file", Order: 1}, i)
	}
	for i, ip := range fs.inodes.All() {
		ip.lock = fs.sub.NewComplex(locks.Class{Name: "INODE", Guards: "the size and pages of a file"}, i)
	}
	for i, b := range fs.buckets.All() {
		b.lock = fs.sub.NewReadMostly(locks.Class{Name: "NAMES", Guards: "a hash chain of file names"}, i)
	}
	return fs
}

func (fs *fileSystem) open(c *hw.Context, d *descriptors, path string, flags OpenFlags) (FD, error) {
	if flags&(Read|Write) == 0 || flags&(Truncate|Write) == Truncate {
		return -1, ErrInvalid
	}
	fs.sub.Enter(c)
	c.Compute(cost.Open)
	fd := FD(-1)
	f, err := fs.newFile(c, flags)
	if err == nil {
		var ip *inode
		if ip, err = fs.lookUp(c, path, flags&Create != 0); err == nil {
			f.inode.Store(c, ip)
			if flags&Truncate != 0 {
				fs.truncate(c, ip)
			}
			fd, err = d.install(c, f)
		}
		if err != nil {
			fs.releaseFile(c, f)
		}
	}
	fs.sub.Leave(c)
	return fd, err
}

func (fs *fileSystem) openPipe(c *hw.Context, d *descriptors) (read, write FD, err error) {
	fs.sub.Enter(c)
	read, write = -1, -1
	p, err := fs.pipes.create(c)
	if err == nil {
		read, err = fs.openEnd(c, d, p, Read)
		if err != nil {
			fs.pipes.close(c, p, Write)
		} else if write, err = fs.openEnd(c, d, p, Write); err != nil {
			fs.close(c, d, read)
			read = -1
		}
	}
	fs.sub.Leave(c)
	return read, write, err
}

// openEnd gives one end of a pipe a descriptor, or else closes it.
func (fs *fileSystem) openEnd(c *hw.Context, d *descriptors, p *pipe, end OpenFlags) (FD, error) {
	f, err := fs.newFile(c, end)
	if err != nil {
		fs.pipes.close(c, p, end)
		return -1, err
	}
	f.pipe.Store(c, p)
	fd, err := d.install(c, f)
	if err != nil {
		fs.releaseFile(c, f)
	}
	return fd, err
}

func (fs *fileSystem) close(c *hw.Context, d *descriptors, fd FD) (err error) {
	fs.sub.Enter(c)
	c.Compute(cost.Close)
	if f := d.take(c, fd); f != nil {
		fs.releaseFile(c, f)
	} else {
		err = ErrBadFile
	}
	fs.sub.Leave(c)
	return err
}

// transfer is read and write. The direction is [Read] or [Write].
func (fs *fileSystem) transfer(c *hw.Context, d *descriptors, fd FD, direction OpenFlags, va hw.VirtualAddr, n int) (done int, err error) {
	if n < 0 {
		return 0, ErrInvalid
	}
	fs.sub.Enter(c)
	f := d.get(c, fd)
	switch {
	case f == nil || f.flags.Load(c)&direction == 0:
		err = ErrBadFile
	case f.pipe.Load(c) != nil && direction == Read:
		done, err = fs.pipes.read(c, f.pipe.Load(c), va, n)
	case f.pipe.Load(c) != nil:
		done, err = fs.pipes.write(c, f.pipe.Load(c), va, n)
	default:
		c.Compute(cost.ReadWrite)
		f.lock.Acquire(c)
		if direction == Read {
			done, err = fs.read(c, f.inode.Load(c), f.offset.Load(c), va, n)
		} else {
			done, err = fs.write(c, f.inode.Load(c), f.offset.Load(c), va, n)
		}
		f.offset.Bump(c, done)
		f.lock.Release(c)
	}
	if f != nil {
		fs.releaseFile(c, f)
	}
	fs.sub.Leave(c)
	return done, err
}

func (fs *fileSystem) newFile(c *hw.Context, flags OpenFlags) (*file, error) {
	f := fs.freeFiles.Get(c)
	if f == nil {
		return nil, ErrTableFull
	}
	if f.refs.Swap(c, 1) != 0 {
		c.Fault(hw.Corruption, "filepool has given it %s, which is in use", fs.files.NameOf(f.Index()))
	}
	fs.openCount.Add(c, 1)
	f.flags.Store(c, flags)
	f.inode.Store(c, nil)
	f.pipe.Store(c, nil)
	f.offset.Store(c, 0)
	return f, nil
}

func (fs *fileSystem) releaseFile(c *hw.Context, f *file) {
	if !f.refs.Drop(c) {
		return
	}
	if ip := f.inode.Load(c); ip != nil {
		fs.releaseInode(c, ip)
	} else if p := f.pipe.Load(c); p != nil {
		fs.pipes.close(c, p, f.flags.Load(c))
	}
	fs.openCount.Add(c, -1)
	fs.freeFiles.Put(c, f)
}
