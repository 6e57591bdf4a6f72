// Package wrong holds plausible mistakes in the lab on Amdahl's law.
package wrong

import "github.com/smplab/smplab/labs/amdahl"

var (
	// Gustafson grows the work with the CPUs, which is another law.
	Gustafson = amdahl.Solution{Speedup: func(serial float64, cpus int) float64 { return serial + (1-serial)*float64(cpus) }}
	// AsIfEndless inverts the limit for endless CPUs.
	AsIfEndless = amdahl.Solution{Serial: func(speedup float64, _ int) float64 { return 1 / speedup }}
	// CountsSpin takes waiting for work.
	CountsSpin = amdahl.Solution{LockedShare: func(m amdahl.Measurement) float64 { return m.Held / (m.User + m.Kernel + m.Spin) }}
	// CountsIdle takes idling for work.
	CountsIdle = amdahl.Solution{LockedShare: func(m amdahl.Measurement) float64 { return m.Held / (m.User + m.Kernel + m.Idle) }}
	// WarmCaches takes the lock's hold time from one CPU, where nothing misses.
	WarmCaches = amdahl.Solution{Predict: func(one, _ amdahl.Measurement, cpus int) float64 {
		return 1e6 * one.Ops * min(float64(cpus)/one.Cycles, 1/one.Held)
	}}
	// FreeHandOver has the next holder start the moment that the last lets go.
	FreeHandOver = amdahl.Solution{Predict: func(_, two amdahl.Measurement, cpus int) float64 {
		return 1e6 * two.Ops * min(float64(cpus)/(two.User+two.Kernel), 1/two.Held)
	}}
	// OnlyTheCeiling forgets that a few CPUs cannot fill the lock.
	OnlyTheCeiling = amdahl.Solution{Predict: func(_, two amdahl.Measurement, _ int) float64 { return 1e6 * two.Ops / two.Held }}
)
