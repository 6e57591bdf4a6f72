package fs

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/cost"
	"github.com/smplab/smplab/kernel/internal/errno"
)

// A piece is the part of a transfer that lies in one page or block of a file.
type piece struct {
	index        int // of the page
	start, words int // in the page
	va           hw.VirtualAddr
}

func (p piece) of(page hw.Block) hw.Block { return page.Slice(p.start, p.words) }

// copyIn writes a piece to its page, in a file of a size. A copy that fails can
// be half done, so what lies beyond the end is cleared, for a later gap.
func (fs *FS) copyIn(c *hw.Context, page hw.Block, p piece, size hw.Int) error {
	err := fs.vm.CopyIn(c, p.of(page), p.va)
	if err != nil {
		kept := min(max(size.Load(c)-p.index*hw.PageWords-p.start, 0), p.words)
		p.of(page).Slice(kept, p.words-kept).Fill(c, 0)
	}
	return err
}

// inPieces has move transfer the words of a file from offset to end.
func (fs *FS) inPieces(c *hw.Context, offset, end int, va hw.VirtualAddr, move func(piece) error) (done int, err error) {
	for at := offset; at < end; at = offset + done {
		p := piece{at / hw.PageWords, at % hw.PageWords, 0, va + hw.VirtualAddr(done)}
		p.words = min(end-at, hw.PageWords-p.start)
		if err = move(p); err != nil {
			break
		}
		done += p.words
		fs.sched.Point(c)
	}
	return done, err
}

func (fs *FS) readInode(c *hw.Context, unit, offset int, va hw.VirtualAddr, n int) (int, error) {
	c.Compute(cost.ReadWrite)
	ip, end := fs.inodes.At(unit), min(offset, MaxFileWords)+min(n, MaxFileWords)
	if ip.volume.Load(c) == inMemory {
		return fs.readPages(c, ip, offset, end, va)
	}
	return fs.readBlocks(c, ip, offset, end, va)
}

func (fs *FS) writeInode(c *hw.Context, unit, offset int, va hw.VirtualAddr, n int) (done int, err error) {
	c.Compute(cost.ReadWrite)
	ip, end := fs.inodes.At(unit), offset+min(n, max(MaxFileWords-offset, 0))
	switch {
	case end == offset:
	case ip.volume.Load(c) == inMemory:
		done, err = fs.writePages(c, ip, offset, end, va)
	default:
		done, err = fs.writeBlocks(c, ip, offset, end, va)
	}
	if err == nil && done < n {
		err = errno.FileTooBig
	}
	return done, err
}
