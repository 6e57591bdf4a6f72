package sweep_test

import (
	"context"
	"fmt"
	"log"

	"github.com/smplab/smplab/kernel/sweep"
	"github.com/smplab/smplab/locks"
)

// Eight CPUs run the default workload, under the big lock and under data locks.
func Example() {
	var settings []sweep.Settings
	for _, level := range []locks.Level{locks.BKL, locks.Fine} {
		settings = append(settings, sweep.Settings{CPUs: 8, Locking: locks.Granularity{Level: level}, Cycles: 2_000_000})
	}
	records, err := sweep.All(context.Background(), settings, nil)
	if err != nil {
		log.Fatal(err)
	}
	big, fine := records[0], records[1]
	fmt.Println("bkl is limited by", big.Bottleneck.Name)
	fmt.Println("fine does over twice as much:", fine.Throughput > 2*big.Throughput)
	// Output:
	// bkl is limited by KERNEL$BIG_LOCK$0
	// fine does over twice as much: true
}
