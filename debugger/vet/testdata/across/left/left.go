package left

import (
	"github.com/smplab/smplab/debugger/vet/testdata/across/base"
	"github.com/smplab/smplab/hw"
)

func Run(c *hw.Context, p *base.Pair) {
	p.A.Acquire(c)
	p.PassB(c)
	p.A.Release(c)
}
