package vm

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/cost"
)

func (v *VM) onFault(c *hw.Context, va hw.VirtualAddr, write bool) {
	me := v.accessor.Of(c)
	s := me.space
	if s == nil || va < 0 || va.Page() >= SpacePages {
		me.abandon(ErrBadAddress)
	}
	v.sched.EnterKernel(c)
	c.Compute(cost.Trap)
	s.enter(c)
	err := s.resolveLocked(c, va.Page(), write)
	s.leave(c)
	v.sched.LeaveKernel(c)
	if err != nil {
		me.abandon(err)
	}
	c.Progress()
}

func (s *Space) resolveLocked(c *hw.Context, page int, write bool) error {
	c.Compute(cost.Fault)
	switch pte := s.entry(page).Load(c); {
	case pte == 0:
		return ErrBadAddress
	case pte&hw.Present == 0:
		return s.zeroFillLocked(c, page)
	case write && pte&hw.Writable == 0:
		return s.copyOnWriteLocked(c, page, s.vm.pageOf(pte))
	}
	return nil // another thread has served the same fault
}

func (s *Space) zeroFillLocked(c *hw.Context, page int) error {
	pg, err := s.vm.allocate(c)
	if err != nil {
		return err
	}
	s.vm.Data(pg).Fill(c, 0)
	s.installLocked(c, page, pg)
	return nil
}

func (s *Space) copyOnWriteLocked(c *hw.Context, page int, shared *Page) error {
	// Only a fork of this space could map it elsewhere now, and that needs the lock.
	if shared.refs.Glance(c) == 1 {
		c.ReadBarrier() // pairs with the drop of the last other reference
		s.installLocked(c, page, shared)
		return nil
	}
	pg, err := s.vm.allocate(c)
	if err != nil {
		return err
	}
	s.vm.Data(pg).CopyFrom(c, s.vm.Data(shared))
	// The old frame goes from every TLB before the new one can enter any. Else
	// one thread could read the old while another writes the new.
	s.entry(page).Store(c, mapped)
	s.shootDown(c, page, 1)
	s.installLocked(c, page, pg)
	s.vm.Release(c, shared)
	return nil
}

// installLocked maps a frame for writing. That needs no shootdown: a CPU whose
// TLB allows less looks at the table again.
func (s *Space) installLocked(c *hw.Context, page int, pg *Page) {
	c.WriteBarrier() // pairs with another CPU's walk of the table: the frame is filled first
	s.entry(page).Store(c, hw.PTE(s.vm.Data(pg).Addr())|mapped|hw.Present|hw.Writable)
}
