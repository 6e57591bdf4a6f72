package top // want package:"locking"

import (
	"github.com/smplab/smplab/debugger/vet/testdata/across/base"
	"github.com/smplab/smplab/debugger/vet/testdata/across/left"
	"github.com/smplab/smplab/hw"
)

func Run(c *hw.Context, p *base.Pair) {
	left.Run(c, p)
	p.B.Acquire(c)
	p.PassA(c)       // want "(?s)2 locks.*left/left.go:10.*base/base.go"
	p.RaiseLocked(c) // want "base.Pair.n is written without p.A"
	p.B.Release(c)
}
