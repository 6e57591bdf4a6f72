package workload

import "github.com/smplab/smplab/kernel"

var pageFault = Workload{
	Name:    "pagefault",
	Summary: "a thread for each CPU maps pages, touches them and unmaps them; an operation is one page",
	Params: []Param{
		{"pages", 8, 1, 16, "pages mapped at a time"},
		{"threads", 1, 1, 16, "threads that share an address space, and so its lock and its shootdowns"},
		thinkParam(2000),
	},
	Setup: func(j *Job) {
		cpus, threads := j.Machine.CPUs(), j.Param("threads")
		j.Processes((cpus+threads-1)/threads, func(u *kernel.User, process int) {
			first := process * threads
			for id := first + 1; id < min(first+threads, cpus); id++ {
				j.OK(u, u.Thread(func(u *kernel.User) int { return j.faultPages(u, id) }))
			}
			j.faultPages(u, first)
		})
	},
}

func (j *Job) faultPages(u *kernel.User, id int) (status int) {
	think, pages := j.thinker(id), j.Param("pages")
	for base, ok := j.mapPages(u, pages); ok; base, ok = j.mapPages(u, pages) {
		mark := think.Uint64()
		j.OK(u, u.Try(func() {
			for i := range pages {
				u.Compute(think.next())
				touch(u, page(base, i), 1, mark+uint64(i))
				j.Done(u.Context())
			}
			expectMarks(u, base, pages, mark, "a page that it has written")
		}))
		j.OK(u, u.Unmap(base, pages))
	}
	return 0
}
