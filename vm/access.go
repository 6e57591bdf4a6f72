package vm

import "github.com/smplab/smplab/hw"

// An accessor is what the subsystem keeps for each context.
type accessor struct {
	space   *Space
	failure error // while an access is being abandoned
}

// Try runs access, which touches virtual memory. If a page fault cannot be
// served, access is abandoned at that point, and the error is [ErrNoMemory] or
// [ErrBadAddress]. It plays the part of a real kernel's exception table.
func (v *VM) Try(c *hw.Context, access func()) (err error) {
	me := v.accessor.Of(c)
	defer func() {
		if me.failure != nil { // any other panic passes
			_ = recover()
			err, me.failure = me.failure, nil
		}
	}()
	access()
	return nil
}

// abandon goes back to the innermost Try.
func (a *accessor) abandon(err error) {
	a.failure = err
	panic(err)
}

// CopyOut copies kernel words to the caller's memory at va. It goes through the
// MMU, so it can fault and sleep.
func (v *VM) CopyOut(c *hw.Context, va hw.VirtualAddr, from hw.Block) error {
	return v.Try(c, func() {
		c.WithVirtual(va, from.Len(), true, func(offset int, part hw.Block) {
			part.CopyFrom(c, from.Slice(offset, part.Len()))
		})
	})
}

// CopyIn is CopyOut the other way.
func (v *VM) CopyIn(c *hw.Context, to hw.Block, va hw.VirtualAddr) error {
	return v.Try(c, func() {
		c.WithVirtual(va, to.Len(), false, func(offset int, part hw.Block) {
			to.Slice(offset, part.Len()).CopyFrom(c, part)
		})
	})
}
