package right

import (
	"github.com/smplab/smplab/debugger/vet/testdata/across/base"
	"github.com/smplab/smplab/hw"
)

func Run(c *hw.Context, p *base.Pair) {
	p.B.Acquire(c)
	p.PassA(c)
	p.B.Release(c)
}
