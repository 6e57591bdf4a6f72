package workload

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
)

var yield = Workload{
	Name:    "yield",
	Summary: "processes update their own data and give up the CPU, which leaves only the scheduler; an operation is one yield",
	Params: []Param{
		{"processes", 3, 1, 8, "processes for each CPU"},
		{"lines", 32, 1, 256, "64-byte pieces of data that each updates between yields, which a migration has to fetch"},
		thinkParam(2000),
	},
	Load:  func(p Values) int { return (p["processes"] + 1) / 2 },
	Round: func(p Values, _ int) int64 { return longestThinking(p, p["processes"]) },
	Setup: func(j *Job) {
		const stride = 8
		n, lines := j.Param("processes")*j.Machine.CPUs(), j.Param("lines")
		j.Processes(n, func(u *kernel.User, id int) {
			think := j.thinker(id)
			data, ok := j.mapPages(u, (lines*stride+hw.PageWords-1)/hw.PageWords)
			for round := uint64(0); ok && j.Running(); round++ {
				for i := range hw.VirtualAddr(lines) {
					Expect(u, data+i*stride, round, "its count of rounds")
					u.Store(data+i*stride, round+1)
				}
				u.Compute(think.next())
				u.Yield()
				j.Done(u.Context())
			}
		})
	},
}
