package kernel

import (
	"encoding/binary"
	"hash/fnv"
	"strings"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/cost"
	"github.com/smplab/smplab/locks"
)

// A name is a file's name, padded with zeroes to whole words.
type name [2]uint64

func parseName(path string) (n name, err error) {
	var bytes [len(n) * hw.WordBytes]byte
	if path == "" || copy(bytes[:], path) < len(path) || strings.ContainsRune(path, 0) {
		return n, ErrBadName
	}
	for i := range n {
		n[i] = binary.LittleEndian.Uint64(bytes[i*hw.WordBytes:])
	}
	return n, nil
}

func (n name) bytes() []byte {
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, n[0]), n[1])
}

// A bucket is one chain of the hash table of names. It holds a reference to
// each of its inodes.
type bucket struct {
	lock locks.ReadMostly
	head hw.Ref[inode] // guarded by lock
}

func (fs *fileSystem) bucketOf(n name) *bucket {
	hash := fnv.New32a()
	hash.Write(n.bytes())
	return fs.buckets.At(int(hash.Sum32() % uint32(fs.buckets.Len())))
}

// search returns the inode with a name and the link that points to it. A reader
// without the lock can be led into another chain, so the walk is bounded.
func (fs *fileSystem) search(c *hw.Context, b *bucket, n name) (link hw.Ref[inode], ip *inode) {
	link = b.head
	for range fs.inodes.Len() {
		if ip = link.Load(c); ip == nil {
			break
		}
		if c.Compute(cost.Compare); ip.isCalled(c, n) {
			return link, ip
		}
		link = ip.next
	}
	return link, nil
}

// lookUp returns a reference to the inode with a name.
func (fs *fileSystem) lookUp(c *hw.Context, path string, create bool) (*inode, error) {
	n, err := parseName(path)
	if err != nil {
		return nil, err
	}
	for b := fs.bucketOf(n); ; {
		var ip *inode
		b.lock.Read(c, func() { _, ip = fs.search(c, b, n) })
		switch {
		case ip == nil && !create:
			return nil, ErrNotFound
		case ip == nil:
			if ip, err := fs.create(c, b, n); ip != nil || err != nil {
				return ip, err
			}
		case ip.refs.TryHold(c):
			// It may have been unlinked since, and even be another file by now.
			if ip.linked.Load(c) && ip.isCalled(c, n) {
				return ip, nil
			}
			fs.releaseInode(c, ip)
		}
	}
}

// create returns a reference to a new file, or nil if another CPU was quicker.
func (fs *fileSystem) create(c *hw.Context, b *bucket, n name) (*inode, error) {
	c.Compute(cost.Create)
	ip, err := fs.newInode(c, n)
	if err != nil {
		return nil, err
	}
	b.lock.Acquire(c)
	_, rival := fs.search(c, b, n) // the first look was outside this hold of the lock
	if rival == nil {
		ip.refs.Hold(c)
		ip.linked.Store(c, true)
		ip.next.Store(c, b.head.Load(c))
		b.head.Store(c, ip)
	}
	b.lock.Release(c)
	if rival != nil {
		fs.releaseInode(c, ip)
		return nil, nil
	}
	return ip, nil
}

func (fs *fileSystem) unlink(c *hw.Context, path string) error {
	n, err := parseName(path)
	if err != nil {
		return err
	}
	fs.sub.Enter(c)
	c.Compute(cost.Unlink)
	b := fs.bucketOf(n)
	b.lock.Acquire(c)
	link, ip := fs.search(c, b, n)
	if ip != nil {
		link.Store(c, ip.next.Load(c))
		ip.linked.Store(c, false)
	}
	b.lock.Release(c)
	if ip != nil {
		fs.releaseInode(c, ip)
	} else {
		err = ErrNotFound
	}
	fs.sub.Leave(c)
	return err
}
