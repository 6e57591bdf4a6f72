package workload_test

import (
	"context"
	"fmt"
	"log"

	"github.com/smplab/smplab/kernel"
	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/kernel/workload"
	"github.com/smplab/smplab/locks"
)

// A workload of one's own, swept over two locking levels.
func Example() {
	scratch := workload.Workload{Name: "scratch", Setup: func(j *workload.Job) {
		j.Processes(j.Machine.CPUs(), func(u *kernel.User, id int) {
			for j.Running() {
				if page, err := u.Map(1); j.OK(u, err) {
					u.Store(page, uint64(id))
					u.Compute(2000)
					workload.Expect(u, page, uint64(id), "its own page")
					j.OK(u, u.Unmap(page, 1))
					j.Done(u.Context())
				}
			}
		})
	}}
	var runs []sweep.Settings
	for _, level := range []locks.Level{locks.BKL, locks.PerCPU} {
		for _, cpus := range []int{1, 8} {
			runs = append(runs, sweep.Settings{Workload: scratch, CPUs: cpus, Locking: locks.Granularity{Level: level}})
		}
	}
	records, err := sweep.All(context.Background(), runs, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range records {
		fmt.Printf("%s on %d: speed-up %.0f, %d faults\n", r.Config.Locking, r.Config.CPUs, r.Throughput/records[0].Throughput, len(r.Faults))
	}
	// Output:
	// bkl on 1: speed-up 1, 0 faults
	// bkl on 8: speed-up 1, 0 faults
	// percpu on 1: speed-up 1, 0 faults
	// percpu on 8: speed-up 8, 0 faults
}
