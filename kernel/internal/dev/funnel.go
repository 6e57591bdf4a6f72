package dev

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/mpc"
)

// funnelCPU is the master, which runs all funneled drivers.
const funnelCPU = 0

// funnel makes an entry point of a uniprocessor driver safe to call from any
// CPU. It always runs on the master, as the driver's interrupt handler does, so
// masking interrupts is all the locking that the driver needs. The price is an
// IPI and a wait for each call, and that one CPU does all the work.
func funnel(calls *mpc.Exchange, entry func(*hw.Context, mpc.Args)) func(*hw.Context, mpc.Args) {
	service := calls.Register(entry)
	return func(c *hw.Context, args mpc.Args) { service.Call(c, funnelCPU, args, mpc.Wait) }
}
