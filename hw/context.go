package hw

import "iter"

// A Context is a stack and a set of registers: a CPU's boot and idle loop, or
// a kernel thread. Emulated code holds its context and never a CPU, because
// after any interrupt it may be on another.
type Context struct {
	cpu  *cpu // nil while it is not running
	m    *Machine
	name string

	// Registers, which go with it from CPU to CPU.
	ipl       IPL
	pins      int
	handling  IPL // the interrupt whose handler it is in, or MaskNone
	mode      Mode
	racy      bool // see [Context.Racy]
	pageTable Block
	aborted   Outcome // while an aborted transaction unwinds
	locals    []any   // see [Local]

	body    func(*Context) // nil when it has returned
	next    func() (struct{}, bool)
	stop    func()
	yield   func(struct{}) bool
	inspect func() // for it to run in place of going on
}

// unwinding is the panic that ends a goroutine when its machine closes.
type unwinding struct{}

// NewContext returns a context with nothing to run. It costs no goroutine
// until it first runs, and keeps that one however often it is started.
func (m *Machine) NewContext(name string) *Context {
	c := &Context{m: m, name: name}
	m.contexts = append(m.contexts, c)
	return c
}

// Start gives a context a function to run when it is next switched to. Its last
// one must have returned. The name and all registers stay as they are.
func (c *Context) Start(body func(*Context)) {
	if c.body != nil {
		panic("context " + c.name + " was started while it was still in use")
	}
	c.body = body
}

// SwitchTo gives this CPU to another context. It returns when that one calls
// [Context.Suspend] or its function returns. Only a boot context may call it.
// A switch flushes the TLB and drops any reservation, but is no barrier.
func (c *Context) SwitchTo(next *Context) {
	p := c.cpu
	switch {
	case c != p.boot:
		c.Fault(Misuse, "only a CPU's boot context may switch to another")
	case next.cpu != nil:
		c.Fault(Corruption, "it switches to %s, which is running on cpu %d", next.name, next.cpu.id)
	case next.body == nil:
		c.Fault(Corruption, "it switches to %s, which has nothing to run", next.name)
	}
	p.install(next)
	c.leave()
}

// Suspend gives this CPU back to its boot context. It returns when some CPU
// switches to c again.
func (c *Context) Suspend() {
	if c == c.cpu.boot {
		c.Fault(Misuse, "a CPU's boot context cannot sleep: the CPU would have nothing to run")
	}
	c.cpu.install(c.cpu.boot)
	c.leave()
}

// install makes c the CPU's context.
func (p *cpu) install(c *Context) {
	if old := p.context; old != nil {
		if p.speculating {
			old.abort(Interrupted)
		}
		old.cpu = nil
	}
	p.context, c.cpu = c, p
	clear(p.tlb)
	p.mem.Unreserve(p.id)
	p.setMode(c.mode)
	c.applyMask()
	c.Emit(Switched, 0)
}

// leave returns to the engine.
func (c *Context) leave() {
	for {
		if !c.yield(struct{}{}) {
			panic(unwinding{})
		}
		if c.inspect == nil {
			return
		}
		c.inspect()
	}
}

// resume is the engine's side of leave.
func (c *Context) resume() {
	if c.next == nil {
		c.next, c.stop = iter.Pull(c.live)
	}
	c.next()
}

// live is the context's goroutine.
func (c *Context) live(yield func(struct{}) bool) {
	c.yield = yield
	defer func() {
		if cause := recover(); cause != nil && c.stop != nil {
			defer func() { _ = recover() }() // the machine can close while it waits below
			c.recordPanic(cause)
			c.leave() // with the stack of the panic still there to look at
		}
	}()
	for {
		c.body(c)
		if c == c.cpu.boot {
			c.powerOff()
			return
		}
		c.body = nil
		c.Suspend()
	}
}

func (c *Context) powerOff() {
	c.Disable(MaskAll)
	c.Barrier() // so that its last stores reach memory
	p := c.cpu
	p.setMode(Idle)
	p.halted, p.context = true, nil
	c.m.queue.set(p.id, Never)
	c.m.booted--
}

// unwind ends the goroutine. With no CPU, its deferred calls can change nothing.
func (c *Context) unwind() {
	if stop := c.stop; stop != nil {
		c.stop, c.cpu = nil, nil
		stop()
	}
}

// Machine returns the machine that c belongs to.
func (c *Context) Machine() *Machine { return c.m }

// Name returns the name that reports give c.
func (c *Context) Name() string { return c.name }

// Rename sets that name.
func (c *Context) Rename(name string) { c.name = name }

// CPU returns the number of the CPU that c is on, or -1. Unless c is pinned or
// masks interrupts, the answer may be wrong after the next operation.
func (c *Context) CPU() int {
	if c.cpu == nil {
		return -1
	}
	return c.cpu.id
}

// Now reads the CPU's cycle counter.
func (c *Context) Now() Cycles { return c.cpu.clock }

// A Local is a variable of which each context has its own: what a real kernel
// keeps in registers or at the base of the stack. It costs no cycles, so no
// context may use another's to communicate.
type Local[T any] struct{ slot int }

// NewLocal returns a variable that is zero in every context of m.
func NewLocal[T any](m *Machine) Local[T] {
	m.locals++
	return Local[T]{m.locals - 1}
}

// Of returns c's instance of the variable.
func (l Local[T]) Of(c *Context) *T {
	for l.slot >= len(c.locals) {
		c.locals = append(c.locals, nil)
	}
	v, ok := c.locals[l.slot].(*T)
	if !ok {
		v = new(T)
		c.locals[l.slot] = v
	}
	return v
}
