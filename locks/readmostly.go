package locks

import "github.com/smplab/smplab/hw"

// A ReadMostly guards data that is seldom written. It is a plain spin lock, but
// at the level [PerCPU] its readers use a sequence lock.
type ReadMostly struct{ *SeqLock }

// NewReadMostly makes and registers a lock for data that is seldom written.
func (sub *Subsystem) NewReadMostly(class Class, occurrence int) ReadMostly {
	return ReadMostly{sub.NewSeqLock(class, occurrence)}
}

// Read calls read, under the rules of [SeqLock.Read].
func (l ReadMostly) Read(c *hw.Context, read func()) {
	if l.writers.sub.perCPU {
		l.SeqLock.Read(c, read)
		return
	}
	l.writers.Acquire(c)
	read()
	l.writers.Release(c)
}
