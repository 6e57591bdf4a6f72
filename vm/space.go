package vm

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/cost"
	"github.com/smplab/smplab/locks"
)

// SpacePages is the size of an address space. Page 0 is never mapped.
const SpacePages = hw.PageWords

// A Space is an address space. Its page table is its only map: an entry is 0,
// or mapped with no frame yet, or present. A present page that is not writable
// is shared since a fork, and is copied at the first write.
type Space struct {
	hw.Record
	vm     *VM
	lock   *locks.Simple
	table  hw.Block      // written under lock; the MMU reads it without
	end    hw.Int        `guardedby:"lock"` // no page from here on is mapped; 0 while free
	next   hw.Ref[Space] // guarded by its pool's lock, while it is free
	active hw.CPUMask    // atomic: the CPUs whose TLBs may hold its entries
}

const mapped = hw.SoftwareBit

func (s *Space) entry(page int) hw.Word[hw.PTE] { return hw.Word[hw.PTE](s.table.At(page)) }

func (s *Space) enter(c *hw.Context) {
	s.vm.sub.Enter(c)
	s.lock.Acquire(c)
}

func (s *Space) leave(c *hw.Context) {
	s.lock.Release(c)
	s.vm.sub.Leave(c)
}

// NewSpace returns a space with nothing mapped, or [ErrNoMemory].
func (v *VM) NewSpace(c *hw.Context) (*Space, error) {
	v.sub.Enter(c)
	s := v.freeSpaces.Get(c)
	if s != nil {
		if s.end.Swap(c, 1) != 0 {
			c.Fault(hw.Corruption, "spacepool has given it %s, which is in use", v.spaces.NameOf(s.Index()))
		}
		c.Compute(cost.SpaceInit)
	}
	v.sub.Leave(c)
	if s == nil {
		return nil, ErrNoMemory
	}
	return s, nil
}

// Map finds room for n pages of zeroes, and returns their address. They get
// their frames only when they are touched.
func (s *Space) Map(c *hw.Context, n int) (hw.VirtualAddr, error) {
	if n < 1 {
		return 0, ErrBadAddress
	}
	s.enter(c)
	c.Compute(cost.Map)
	first, end := 1, s.end.Load(c)
	for page := first; page < end && page-first < n; page++ {
		if s.entry(page).Load(c) != 0 {
			first = page + 1
		}
	}
	if n > SpacePages-first {
		s.leave(c)
		return 0, ErrNoMemory
	}
	for page := first; page < first+n; page++ {
		s.entry(page).Store(c, mapped)
	}
	s.end.Store(c, max(end, first+n))
	s.leave(c)
	return hw.VirtualAddr(first * hw.PageWords), nil
}

// Unmap removes whatever is mapped in the n pages from va on. When it returns,
// no CPU can reach them.
func (s *Space) Unmap(c *hw.Context, va hw.VirtualAddr, n int) error {
	if va <= 0 || va%hw.PageWords != 0 || n < 1 || n > SpacePages-va.Page() {
		return ErrBadAddress
	}
	s.enter(c)
	s.unmapLocked(c, va.Page(), n)
	s.leave(c)
	return nil
}

func (s *Space) unmapLocked(c *hw.Context, first, n int) {
	c.Compute(cost.Unmap)
	var pages []*Page
	for page := first; page < first+n; page++ {
		pte := s.entry(page).Load(c)
		if pte != 0 {
			s.entry(page).Store(c, 0)
		}
		if pte&hw.Present != 0 {
			c.Compute(cost.PerPage)
			pages = append(pages, s.vm.pageOf(pte))
			s.vm.sched.Point(c)
		}
	}
	if len(pages) > 0 {
		// In the other order, some CPU could still write a frame that has a new owner.
		s.shootDown(c, first, n)
		s.vm.Release(c, pages...)
	}
}

// Fork returns a copy of the space. The two share every frame until one of
// them writes it.
func (s *Space) Fork(c *hw.Context) (*Space, error) {
	s.enter(c)
	child, err := s.vm.NewSpace(c)
	if err != nil {
		s.leave(c)
		return nil, err
	}
	end, protected := s.end.Load(c), false
	for page := range end {
		pte := s.entry(page).Load(c)
		if pte&hw.Writable != 0 {
			pte, protected = pte&^hw.Writable, true
			s.entry(page).Store(c, pte)
		}
		if pte&hw.Present != 0 {
			c.Compute(cost.PerPage)
			s.vm.pageOf(pte).refs.Hold(c)
			s.vm.sched.Point(c)
		}
		if pte != 0 {
			child.entry(page).Store(c, pte) // nobody else knows the child yet
		}
	}
	child.end.Swap(c, end)
	if protected {
		s.shootDown(c, 0, end)
	}
	s.leave(c)
	return child, nil
}

// Destroy frees a space that no thread uses any more.
func (s *Space) Destroy(c *hw.Context) {
	s.enter(c)
	s.unmapLocked(c, 0, s.end.Load(c))
	s.end.Store(c, 0)
	s.lock.Release(c)
	s.vm.freeSpaces.Put(c, s)
	s.vm.sub.Leave(c)
}
