package hw

import "math/bits"

const goldenRatio = 0x9e3779b97f4a7c15

// A Rand is a stream of random numbers that depends only on the machine's
// seed. It costs no cycles, so each context needs its own.
type Rand struct{ state uint64 }

// Rand returns the stream that the numbers name.
func (m *Machine) Rand(stream ...int) Rand {
	state := scramble(m.config.Seed)
	for _, n := range stream {
		state = scramble(state + uint64(n))
	}
	return Rand{state}
}

// Uint64 returns the next number.
func (r *Rand) Uint64() uint64 {
	r.state += goldenRatio
	return scramble(r.state)
}

// Intn returns a number from 0 to n-1.
func (r *Rand) Intn(n int) int {
	high, _ := bits.Mul64(r.Uint64(), uint64(n))
	return int(high)
}

// Around returns a time from 0 to twice mean, all equally likely.
func (r *Rand) Around(mean Cycles) Cycles { return Cycles(r.Intn(int(2*mean + 1))) }

// scramble is the SplitMix64 output function.
func scramble(x uint64) uint64 {
	x += goldenRatio
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
