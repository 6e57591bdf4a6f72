package locks_test

import (
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
)

// The readers never pause, so that most writes fall inside a read.
func TestSeqLockReaderRetriesUntilItSeesAWholeWrite(t *testing.T) {
	eachOrder(t, 3, func(t *testing.T, s setup) {
		m := newMachine(t, s)
		l := locks.NewScheme(m, locks.Granularity{}, locks.SpinKind{}).NewSubsystem("TEST").NewSeqLock(class, 0)
		data, done, tries, reads := hw.NewVar[pair](m, "data"), false, 0, 0
		must(t, onEachCPU(m, func(c *hw.Context) {
			if c.CPU() == 0 {
				for range 40 {
					l.Acquire(c)
					data.a.Bump(c, 1)
					data.b.Bump(c, 1)
					l.Release(c)
					c.Compute(2000)
				}
				done = true
			}
			for ; !done; reads++ {
				var a, b int
				l.Read(c, func() {
					tries++
					a = data.a.Load(c)
					c.Compute(1000)
					b = data.b.Load(c)
				})
				equal(t, "the second word", b, a)
			}
		}))
		if tries == reads {
			t.Error("no read was tried again")
		}
	})
}
