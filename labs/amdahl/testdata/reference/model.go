// Package student is the reference solution to the lab on Amdahl's law.
package student

import "github.com/smplab/smplab/labs/amdahl"

// Solution is what the grader calls.
var Solution = amdahl.Solution{Speedup: speedup, Serial: serial, LockedShare: lockedShare, Predict: predict}

func speedup(serial float64, cpus int) float64 { return 1 / (serial + (1-serial)/float64(cpus)) }

func serial(speedup float64, cpus int) float64 {
	n := float64(cpus)
	return (n/speedup - 1) / (n - 1)
}

func lockedShare(m amdahl.Measurement) float64 { return m.Held / (m.User + m.Kernel) }

// predict takes its times from two CPUs, where the kernel's data already moves
// between caches. Each CPU more adds its work, until the lock is never free. The
// kernel's time stands for the lock's, since Held leaves out the hand-over.
func predict(_, two amdahl.Measurement, cpus int) float64 {
	return 1e6 * two.Ops * min(float64(cpus)/(two.User+two.Kernel), 1/two.Kernel)
}
