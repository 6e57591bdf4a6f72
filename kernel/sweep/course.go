package sweep

import (
	"context"
	"iter"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel/workload"
)

// A Course is the run that [Run] makes, for a driver that runs the machine
// itself, as a debugger does. The driver may stop anywhere, and calls
// [Course.Proceed] at each cycle that is [Course.Due], and after a fault.
type Course struct {
	job    *workload.Job
	resume func() (hw.Cycles, bool)
	stop   func()
	due    hw.Cycles
	faults []Fault
}

// NewCourse boots the machine of a run. The checker, which may be nil, stands
// for that of the settings.
func NewCourse(s Settings, checker Checker) (*Course, error) {
	r, err := boot(s)
	if err != nil {
		return nil, err
	}
	c := &Course{job: r.job}
	r.ctx = context.Background()
	c.resume, c.stop = iter.Pull(func(yield func(hw.Cycles) bool) {
		r.pause = func(until hw.Cycles) error {
			if !yield(until) {
				return context.Canceled
			}
			return r.m.RunUntil(r.m.Now()) // only to learn of a fault
		}
		record, _ := r.conduct(checker) // any other error than a fault comes from Close
		c.faults = record.Faults
	})
	c.Proceed()
	return c, nil
}

// Job returns the workload, which leads to the kernel and the machine.
func (c *Course) Job() *workload.Job { return c.job }

// Due returns the cycle at which the run next has to look at the machine. When
// the window has closed it is [hw.Never]: the workload goes on until the driver
// proceeds, and is then wound up.
func (c *Course) Due() hw.Cycles { return c.due }

// Proceed lets the run look at the machine. It runs the machine itself only for
// a change of locking and for the audit. It reports whether the run goes on.
func (c *Course) Proceed() (more bool) {
	c.due, more = c.resume()
	return more
}

// Faults returns those of a run that has ended, as its [Record] would have them.
func (c *Course) Faults() []Fault { return c.faults }

// Close ends the run and closes the machine.
func (c *Course) Close() {
	c.stop()
	c.job.Machine.Close()
}
