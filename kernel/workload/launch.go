package workload

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/sched"
)

// Launch starts a workload on a kernel that is already running, beside whatever
// runs there. It is called between runs, and fails as [kernel.Kernel.Stopped] does.
func Launch(k *kernel.Kernel, w Workload, params Values) (*Job, error) {
	j, err := setUp(k, w, params)
	if err != nil {
		return nil, err
	}
	launcher := func(u *kernel.User) int {
		if j.first != nil {
			j.first(u)
		}
		c, s := u.Context(), k.Scheduler()
		c.SetMode(hw.Kernel)
		for cpu := range j.Machine.CPUs() {
			if s.Online(cpu) && k.Config().OS != kernel.Master {
				s.Bind(c, cpu) // a CPU starts its own threads
			}
			j.startOn(c, cpu)
		}
		return 0
	}
	var startErr error //vet:owned by the one CPU that works while the others are stopped
	if err := k.Stopped(func(c *hw.Context) {
		_, startErr = k.Start(c, sched.Options{Name: "launcher", Priority: sched.High}, launcher)
	}); err != nil {
		return nil, err
	}
	return j, startErr
}
