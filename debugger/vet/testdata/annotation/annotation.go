package annotation // want package:"locking"

import "github.com/smplab/smplab/hw"

type data struct {
	n     hw.Int `guardedby:"lokc"` // want "the struct has no lock of that name"
	count int    //vet:note // want "needs a reason"
	other int    //vet:shared trust me // want "there is no directive"
}

func (d *data) Count(c *hw.Context) {
	d.count++ // want "writes d.count"
}
