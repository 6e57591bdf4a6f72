package lockstat_test

import (
	"fmt"
	"log"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/lockstat"
)

// A lock of one's own tells the registry what it does, and is then counted and checked.
func Example() {
	m, err := hw.New(hw.Config{CPUs: 2})
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	registry := lockstat.New(m)
	stat := registry.Register(lockstat.Class{Subsystem: "LAB", Name: "COUNTER", Kind: lockstat.Spin, Guards: "the counter"}, 0)
	locked, counter := hw.NewVar[hw.Flag](m, "locked"), hw.NewVar[hw.Int](m, "counter")
	stat.Guards(counter.Addr(), 1)

	m.Boot(func(c *hw.Context) {
		stat.Request(c, lockstat.Exclusive)
		locked.TestAndSetLoop(c)
		c.ReadBarrier()
		stat.Acquire(c)

		counter.Bump(c, 1)

		stat.Release(c, lockstat.Exclusive)
		c.WriteBarrier()
		locked.Store(c, false)
	})
	if err := m.Run(); err != nil {
		log.Fatal(err)
	}
	for _, use := range registry.Since(nil) {
		fmt.Printf("%s: %d requests, %d blocked\n", use.Name, use.Requests, use.Blocked)
	}
	// Output: LAB$COUNTER$0: 2 requests, 1 blocked
}
