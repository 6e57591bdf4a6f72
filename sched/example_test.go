package sched_test

import (
	"fmt"
	"log"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/sched"
)

// On one CPU, an urgent thread wakes up and preempts a long job.
func Example() {
	m, err := hw.New(hw.Config{CPUs: 1})
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	s := sched.New(locks.NewScheme(m, locks.Granularity{}, locks.SpinKind{}), sched.Config{})

	m.Boot(func(c *hw.Context) {
		s.Spawn(c, sched.Options{Name: "job"}, func(c *hw.Context) {
			fmt.Println("the job starts")
			c.Compute(100_000)
			fmt.Println("the job ends")
		})
		s.Spawn(c, sched.Options{Name: "alarm", Priority: sched.High}, func(c *hw.Context) {
			s.SleepFor(c, 50_000)
			fmt.Println("the alarm rings")
		})
		s.Run(c)
	})
	if err := m.RunUntil(1_000_000); err != nil {
		log.Fatal(err)
	}
	// Output:
	// the job starts
	// the alarm rings
	// the job ends
}
