package fs

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel/internal/dev"
)

// A layout says where things are on the disks. The two share one numbering:
//
//	data disk:  inodes and directory entries | /disk
//	log disk:                                          | /log | journal
//
// Each inode and entry in memory has a fixed place in the first part, which is
// addressed by word. Only the journal writes there.
type layout struct {
	data, log  *dev.Disk
	entryStart int // in words
	// In blocks.
	volumeStart [numVolumes]int
	journal     int
}

// The words of an inode and of a directory entry on the disk.
const (
	diskKind = iota
	diskLinks
	diskSize
	diskBlocks
	inodeWords = diskBlocks + filePages
)

const (
	diskDirectory = iota
	diskInode     // counted from 1; 0 if the entry is free
	diskName
	entryWords = diskName + len(name{})
)

const journalBlocks = 32

func layoutOf(config Config) layout {
	inodes := config.Files + int(numVolumes)
	l := layout{data: config.Data, log: config.Log, entryStart: inodes * inodeWords}
	l.volumeStart[dataVolume] = (l.entryStart+entriesFor(inodes)*entryWords)/hw.PageWords + 1
	l.volumeStart[logVolume] = l.volumeStart[dataVolume] + config.Blocks
	l.journal = l.volumeStart[logVolume] + config.Blocks
	return l
}

// DiskBlocks returns how many blocks the file system needs each disk to have.
func DiskBlocks(config Config) int { return layoutOf(config).journal + journalBlocks }

func (l *layout) diskOf(block int) *dev.Disk {
	if block >= l.volumeStart[logVolume] {
		return l.log
	}
	return l.data
}

func (l *layout) transfer(c *hw.Context, block int, page hw.Block, write bool) {
	l.diskOf(block).Transfer(c, block, page, write)
}

func (l *layout) metadataBlocks() int   { return l.volumeStart[dataVolume] }
func (l *layout) inodeAt(ip *inode) int { return ip.Index() * inodeWords }
func (l *layout) entryAt(e *entry) int  { return l.entryStart + e.Index()*entryWords }
