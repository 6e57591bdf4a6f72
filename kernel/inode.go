package kernel

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/vm"
)

const filePages = 8

// MaxFileWords is the size of the largest file.
const MaxFileWords = filePages * hw.PageWords

// An inode is a file.
type inode struct {
	hw.Record
	name   [len(name{})]hw.Uint // set before it is linked
	linked hw.Flag              // guarded by its bucket's lock
	next   hw.Ref[inode]        // guarded by its bucket's lock

	lock  *locks.Complex
	size  hw.Int                     // guarded by lock
	pages [filePages]hw.Ref[vm.Page] // guarded by lock; none is missing up to size

	// Every open writes the count, so it has a line apart from all that they read.
	_        hw.NewLine
	refs     locks.RefCount
	nextFree hw.Ref[inode] // guarded by its pool's lock
}

func (ip *inode) isCalled(c *hw.Context, n name) bool {
	return ip.name[0].Load(c) == n[0] && ip.name[1].Load(c) == n[1]
}

func (fs *fileSystem) newInode(c *hw.Context, n name) (*inode, error) {
	ip := fs.freeInodes.Get(c)
	if ip == nil {
		return nil, ErrTableFull
	}
	for i, word := range n {
		ip.name[i].Store(c, word)
	}
	c.WriteBarrier() // pairs with TryHold, by a look-up that found the inode's last file
	if ip.refs.Swap(c, 1) != 0 {
		c.Fault(hw.Corruption, "inodepool has given it %s, which is in use", fs.inodes.NameOf(ip.Index()))
	}
	return ip, nil
}

func (fs *fileSystem) releaseInode(c *hw.Context, ip *inode) {
	if ip.refs.Drop(c) {
		fs.truncate(c, ip)
		fs.freeInodes.Put(c, ip)
	}
}

func (fs *fileSystem) truncate(c *hw.Context, ip *inode) {
	var pages []*vm.Page
	ip.lock.Acquire(c)
	for _, slot := range ip.pages {
		if pg := slot.Load(c); pg != nil {
			pages = append(pages, pg)
			slot.Store(c, nil)
		}
	}
	ip.size.Store(c, 0)
	ip.lock.Release(c)
	fs.vm.FreePages(c, pages...)
}

// span returns the part of a page that the words from offset to end start with.
func (fs *fileSystem) span(pg *vm.Page, offset, end int) hw.Block {
	start := offset % hw.PageWords
	return fs.vm.Data(pg).Slice(start, min(end-offset, hw.PageWords-start))
}

func (fs *fileSystem) read(c *hw.Context, ip *inode, offset int, va hw.VirtualAddr, n int) (done int, err error) {
	ip.lock.AcquireRead(c)
	for end := min(offset+min(n, MaxFileWords), ip.size.Load(c)); offset+done < end; {
		part := fs.span(ip.pages[(offset+done)/hw.PageWords].Load(c), offset+done, end)
		if err = fs.vm.CopyOut(c, va+hw.VirtualAddr(done), part); err != nil {
			break
		}
		done += part.Len()
	}
	ip.lock.ReleaseRead(c)
	return done, err
}

func (fs *fileSystem) write(c *hw.Context, ip *inode, offset int, va hw.VirtualAddr, n int) (done int, err error) {
	end := offset + min(n, MaxFileWords-offset)
	ip.lock.Acquire(c)
	for offset+done < end && err == nil {
		var pg *vm.Page
		if pg, err = fs.growLocked(c, ip, (offset+done)/hw.PageWords); err == nil {
			part := fs.span(pg, offset+done, end)
			if err = fs.vm.CopyIn(c, part, va+hw.VirtualAddr(done)); err == nil {
				done += part.Len()
			}
		}
	}
	if done > 0 && offset+done > ip.size.Load(c) {
		ip.size.Store(c, offset+done)
	}
	ip.lock.Release(c)
	if err == nil && done < n {
		err = ErrFileTooBig
	}
	return done, err
}

// growLocked returns page i of a file. It adds that and any before it that are
// missing, as they are when the file was truncated under a writer.
func (fs *fileSystem) growLocked(c *hw.Context, ip *inode, i int) (pg *vm.Page, err error) {
	for _, slot := range ip.pages[:i+1] {
		if pg = slot.Load(c); pg == nil {
			if pg, err = fs.vm.NewPage(c); err != nil {
				return nil, err
			}
			slot.Store(c, pg)
		}
	}
	return pg, nil
}
