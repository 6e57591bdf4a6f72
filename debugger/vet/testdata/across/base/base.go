package base

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
)

type Pair struct {
	A, B *locks.Spin
	n    hw.Int `guardedby:"A"`
}

func (p *Pair) PassA(c *hw.Context)       { p.A.Acquire(c); p.A.Release(c) }
func (p *Pair) PassB(c *hw.Context)       { p.B.Acquire(c); p.B.Release(c) }
func (p *Pair) RaiseLocked(c *hw.Context) { p.n.Bump(c, 1) }
