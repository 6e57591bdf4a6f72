package hw

import "runtime"

// This file is what a debugger needs beyond observers and peeks.

// StopSoon is for an observer. It has the current [Machine.RunUntil] return as
// if it had been asked to run until the cycle after at, which is that of an event.
func (m *Machine) StopSoon(at Cycles) {
	m.until = min(m.until, max(at, m.now)+1)
	if m.running != nil {
		m.running.setLimit()
	}
}

// Freeze holds a CPU where it is, or lets it go on. Its store buffer still
// drains. It is called between runs, and changes the run.
func (m *Machine) Freeze(cpu int, frozen bool) {
	p := m.cpus[cpu]
	if p.frozen = frozen; p.context != nil {
		m.queue.set(cpu, max(p.readyAt(), m.now))
	}
}

// Frozen reports whether a CPU is held.
func (m *Machine) Frozen(cpu int) bool { return m.cpus[cpu].frozen }

// Stack returns the return addresses of the context's Go stack, innermost first.
// It is called between runs, and changes nothing. A context that has not run has none.
func (c *Context) Stack() (pcs []uintptr) {
	if c.stop == nil || c.body == nil || c.cpu != nil && c.cpu.context != c {
		return nil
	}
	c.inspect = func() {
		pcs = make([]uintptr, 128)
		pcs = pcs[:runtime.Callers(3, pcs)]
	}
	c.resume()
	c.inspect = nil
	return pcs
}
