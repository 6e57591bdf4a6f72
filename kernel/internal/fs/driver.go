package fs

import (
	"strings"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel/internal/errno"
)

// A Transfer reads or writes up to n words at va, and returns how many. The unit
// says which of its driver's objects.
type Transfer func(c *hw.Context, unit, offset int, va hw.VirtualAddr, n int) (int, error)

// A Driver is one kind of thing that can be open.
type Driver struct {
	Read, Write Transfer                                     // either may be nil
	Close       func(c *hw.Context, unit int, writable bool) // may be nil
	Seekable    bool                                         // an open file has an offset
}

// A DriverID names a driver in emulated memory.
type DriverID int

// regularFiles is the first driver. Its units are inodes.
const regularFiles DriverID = 0

type device struct {
	driver DriverID
	unit   int
}

// AddDriver adds a driver, before boot.
func (fs *FS) AddDriver(d Driver) DriverID {
	fs.drivers = append(fs.drivers, d)
	return DriverID(len(fs.drivers) - 1)
}

// AddDevice makes a unit of a driver the file /dev/name, before boot.
func (fs *FS) AddDevice(name string, driver DriverID, unit int) {
	fs.devices["dev/"+name] = device{driver, unit}
}

func (fs *FS) deviceAt(path string) (device, bool) {
	d, found := fs.devices[strings.TrimPrefix(path, "/")]
	return d, found
}

// OpenPair makes an object with two ends, such as a pipe, and opens both.
func (fs *FS) OpenPair(c *hw.Context, d *Descriptors, driver DriverID, create func(*hw.Context) (unit int, err error)) (read, write FD, err error) {
	fs.sub.Enter(c)
	read, write = -1, -1
	unit, err := create(c)
	if err == nil {
		read, err = fs.install(c, d, device{driver, unit}, Read)
		if err != nil {
			fs.drivers[driver].Close(c, unit, true)
		} else if write, err = fs.install(c, d, device{driver, unit}, Write); err != nil {
			fs.Close(c, d, read)
			read = -1
		}
	}
	fs.sub.Leave(c)
	return read, write, err
}

// transferFor returns how to read or write a file, if it is open for that.
func (fs *FS) transferFor(c *hw.Context, f *file, direction OpenFlags) (Transfer, error) {
	driver := &fs.drivers[f.driver.Load(c)]
	transfer := driver.Read
	if direction == Write {
		transfer = driver.Write
	}
	if transfer == nil || f.flags.Load(c)&direction == 0 {
		return nil, errno.BadFile
	}
	return transfer, nil
}
