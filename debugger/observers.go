package debugger

import "github.com/smplab/smplab/hw"

// observers are some that can be taken off together.
type observers []func()

func (o *observers) add(m *hw.Machine, kind hw.EventKind, observer func(hw.Event)) {
	*o = append(*o, m.Observe(kind, observer))
}

func (o *observers) stop() {
	for _, stop := range *o {
		stop()
	}
	*o = nil
}
