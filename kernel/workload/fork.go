package workload

import "github.com/smplab/smplab/kernel"

var fork = Workload{
	Name:    "fork",
	Summary: "a process for each CPU forks a child, which writes one page and exits; an operation is one fork, exit and wait",
	Params:  []Param{{"pages", 4, 1, 16, "pages that the parent has"}, thinkParam(5000)},
	Setup: func(j *Job) {
		pages := j.Param("pages")
		j.Processes(j.Machine.CPUs(), func(u *kernel.User, id int) {
			think := j.thinker(id)
			mark := think.Uint64()
			heap, ok := j.mapPages(u, pages)
			for ok && !j.OK(u, u.Try(func() { setMarks(u, heap, pages, mark) })) {
				ok = j.Running()
			}
			for round := 0; ok && j.Running(); round++ {
				u.Compute(think.next())
				pid, err := u.Fork(func(u *kernel.User) int {
					expectMarks(u, heap, pages, mark, "a page that it has from its parent")
					u.Store(page(heap, round%pages), 0)
					return round % 100
				})
				if j.OK(u, err) && j.reap(u, pid, round%100) {
					expectMarks(u, heap, pages, mark, "a page that its child has written")
					j.Done(u.Context())
				}
			}
		})
	},
}
