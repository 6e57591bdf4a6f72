// Package student is your solution to the lab on Amdahl's law. README.md says what to do.
package student

import "github.com/smplab/smplab/labs/amdahl"

// Solution is what the grader calls.
var Solution = amdahl.Solution{Speedup: speedup, Serial: serial, LockedShare: lockedShare, Predict: predict}

// For now, all four believe that there is no lock.

// speedup returns how many times faster work runs on so many CPUs than on one, if
// the share serial of it can run on only one at a time.
func speedup(serial float64, cpus int) float64 { return float64(cpus) }

// serial returns the share that would explain a speed-up on two or more CPUs.
func serial(speedup float64, cpus int) float64 { return 0 }

// lockedShare returns the share of the useful work that is done under the big lock.
func lockedShare(m amdahl.Measurement) float64 { return 0 }

// predict returns the throughput on so many CPUs, from measurements on one and on two.
func predict(one, two amdahl.Measurement, cpus int) float64 {
	return throughput(one) * speedup(lockedShare(one), cpus)
}

// throughput is in operations per million cycles.
func throughput(m amdahl.Measurement) float64 { return 1e6 * m.Ops / m.Cycles }
