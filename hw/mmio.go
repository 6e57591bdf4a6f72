package hw

import "github.com/smplab/smplab/hw/spec"

// A port is the way from the CPUs to one device's registers. Writes are
// posted: the CPU goes on at once, and they arrive later, in order. A read
// cannot pass them, so it is how a driver makes sure that they have arrived.
type port struct {
	m      *Machine
	posted []postedWrite
	alarm  *alarm
}

type postedWrite struct {
	register *Register
	value    uint64
	arrives  Cycles
}

func newPort(m *Machine) *port {
	p := &port{m: m}
	p.alarm = m.newAlarm(func() { p.deliver(1) })
	return p
}

// deliver hands the oldest n writes to the device.
func (p *port) deliver(n int) {
	for _, w := range p.posted[:n] {
		if w.register.write != nil {
			w.register.write(w.value)
		}
	}
	p.posted = append(p.posted[:0], p.posted[n:]...)
	p.setAlarm()
}

func (p *port) setAlarm() {
	next := Never
	if len(p.posted) > 0 {
		next = p.posted[0].arrives
	}
	p.m.setAlarm(p.alarm, next)
}

// A Register is a memory-mapped device register. It is never cached. Barriers
// do not push a posted write out; only a Read of the same device does.
type Register struct {
	port  *port
	read  func() uint64 // nil reads as zero
	write func(uint64)  // nil ignores the value
}

// NewRegister attaches a device that is one register. Write is called when a
// write arrives, and read for each read. Either may be nil.
func NewRegister(m *Machine, read func() uint64, write func(uint64)) *Register {
	return &Register{newPort(m), read, write}
}

func (c *Context) emitRegister(access AccessKind, v uint64) {
	c.m.emit(Event{Kind: UsedRegister, Access: access, At: c.cpu.clock, CPU: c.cpu.id, Context: c, Value: v})
}

// Write posts v to the register. Under the weak model it can overtake earlier
// stores to memory; under tso it waits for them.
func (r *Register) Write(c *Context, v uint64) {
	if c.m.config.Model == spec.TSO {
		c.Barrier()
	}
	p := c.awaitTurn()
	r.port.posted = append(r.port.posted, postedWrite{r, v, p.clock + Cycles(c.m.config.Machine.Devices.PostedWrite)})
	r.port.setAlarm()
	p.retire(0, v, p.clock+p.hit)
	c.emitRegister(Store, v)
}

// Read waits for all writes posted to the device, and returns the register.
func (r *Register) Read(c *Context) (v uint64) {
	p := c.awaitTurn()
	if n := len(r.port.posted); n > 0 {
		p.clock = max(p.clock, r.port.posted[n-1].arrives)
		r.port.deliver(n)
	}
	if r.read != nil {
		v = r.read()
	}
	p.retire(0, v, p.clock+Cycles(c.m.config.Machine.Devices.MMIO))
	c.emitRegister(Load, v)
	return v
}
