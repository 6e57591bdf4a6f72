package workload

import (
	"fmt"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/sched"
)

// wakeUp keeps every CPU in the kernel, so how late the urgent thread runs
// depends on where the kernel can be preempted.
var wakeUp = Workload{
	Name:    "wakeup",
	Summary: "an urgent thread sleeps and measures how late it runs, while a process for each CPU makes long reads; an operation is one read",
	Params: []Param{
		{"pages", 16, 1, 16, "the length of a read"},
		{"sleep", 50_000, 1000, 1_000_000, "mean cycles for which the urgent thread sleeps"},
		thinkParam(1000),
	},
	Setup: func(j *Job) {
		late := j.Sampler("lateness")
		j.Processes(1, func(u *kernel.User, _ int) {
			j.OK(u, u.SetPriority(sched.Highest))
			for naps := (thinker{j.Machine.Rand(0, 0), hw.Cycles(j.Param("sleep"))}); j.Running(); {
				nap := naps.next()
				due := timeOfDay(u) + nap
				u.Sleep(nap)
				now := u.Context().Now()
				require(u, now >= due, "it should sleep until cycle %d, but runs at %d", due, now)
				late.Add(int64(now - due))
			}
		})
		j.Processes(j.Machine.CPUs(), func(u *kernel.User, id int) {
			think, words := j.thinker(id), j.Param("pages")*hw.PageWords
			buffer, ok := j.Memory(u, words)
			if !ok {
				return
			}
			mark := think.Uint64()
			seal(u, buffer, words, mark)
			fd, ok := j.open(u, fmt.Sprint("long", id), kernel.Read|kernel.Write|kernel.Create)
			for ok && !j.whole(u, words)(u.WriteAt(fd, 0, buffer, words)) {
				ok = j.Running()
			}
			for ; ok && j.Running(); j.Done(u.Context()) {
				u.Compute(think.next())
				seal(u, buffer, words, 0)
				j.whole(u, words)(u.ReadAt(fd, 0, buffer, words))
				expectSeal(u, buffer, words, mark, "what it has read from its file")
			}
		})
	},
}
