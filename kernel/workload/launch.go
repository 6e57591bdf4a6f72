package workload

import (
	"fmt"
	"slices"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/sched"
)

// ownNames are those that a built-in workload takes to be its own. It checks all
// that it reads under them, and would take another's writes for corruption.
var ownNames = map[string][]string{
	"mix": {"the users' files"}, "fs": {"the clerks' files"}, "pagecache": {"the cached files"}, "wakeup": {"the long files"},
	"tty": {"the terminals"}, "route": {"the routes"}, "msgq": {"the System V keys"}, "spin": {"the benchmark's counter"},
	"server": {"the table's files"}, "oltp": {"the table's files", "the System V keys"},
}

// Allows says why a workload cannot be launched beside the job, or returns nil.
func (j *Job) Allows(w Workload) error {
	for _, names := range ownNames[w.Name] {
		if slices.Contains(ownNames[j.name], names) {
			return fmt.Errorf("%s cannot start beside the %s that runs: both would write %s, and each checks what it reads there; choose another workload",
				w.Name, j.name, names)
		}
	}
	return nil
}

// setUpLate is setUp on a kernel that may have no room left, for a subsystem or in memory.
func setUpLate(k *kernel.Kernel, w Workload, params Values) (j *Job, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			j, err = nil, fmt.Errorf("%s cannot be set up: %v; boot a new machine for it, with fewer CPUs if need be", w.Name, cause)
		}
	}()
	return setUp(k, w, params)
}

// Launch starts a workload on a kernel that is already running, beside whatever
// runs there. It is called between runs, and fails as [kernel.Kernel.Stopped] does.
func Launch(k *kernel.Kernel, w Workload, params Values) (*Job, error) {
	j, err := setUpLate(k, w, params)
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
