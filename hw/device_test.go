package hw_test

import (
	"fmt"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/hw/spec"
)

func submit(c *hw.Context, d *hw.Disk, command, block uint64, buffer hw.Addr) {
	d.Block.Write(c, block)
	d.Buffer.Write(c, uint64(buffer))
	d.Command.Write(c, command)
}

// transfer makes one request and waits for its interrupt, which must be masked.
func transfer(c *hw.Context, d *hw.Disk, command, block uint64, buffer hw.Addr) (result uint64) {
	c.WriteBarrier() // the disk must see the buffer before the command
	submit(c, d, command, block, buffer)
	c.Halt()
	c.Acknowledge(hw.DiskIRQ)
	result = d.Done.Read(c)
	c.ReadBarrier() // and the CPU its invalidations before the buffer
	return result
}

func TestCoherentDMANeedsNoCacheMaintenance(t *testing.T) {
	eachOrder(t, 1, func(t *testing.T, config hw.Config) {
		for _, config.Machine = range variants() {
			m := newMachine(t, config)
			disk, page := hw.NewDisk(m, 4), hw.NewBlocks(m, "page", 1, hw.PageWords)
			run(t, m, func(c *hw.Context) {
				c.Disable(hw.DiskIRQ)
				page.Fill(c, 2)
				page.At(9).Store(c, 5)
				equal(t, "result", transfer(c, disk, hw.DiskWrite, 3, page.Addr()), uint64(page.Addr()))
				equal(t, "on the disk", disk.Peek(3, 9), 5)
				transfer(c, disk, hw.DiskRead, 0, page.Addr())
				equal(t, "a block never written", page.Sum(c), 0)
				transfer(c, disk, hw.DiskRead, 3, page.Addr())
				equal(t, "the block read back", page.Sum(c), 2*hw.PageWords+3)
			})
		}
	})
}

func TestOtherDMANeedsCleanAndFlush(t *testing.T) {
	eachOrder(t, 1, func(t *testing.T, config hw.Config) {
		config.Machine = defaultWith(func(h *spec.Machine) { h.Devices.CoherentDMA = false })
		m := newMachine(t, config)
		disk, page := hw.NewDisk(m, 4), hw.NewBlocks(m, "page", 1, hw.PageWords)
		run(t, m, func(c *hw.Context) {
			c.Disable(hw.DiskIRQ)
			page.Fill(c, 1)
			transfer(c, disk, hw.DiskWrite, 0, page.Addr())
			equal(t, "on the disk without Clean", disk.Peek(0, 9), 0)
			page.Clean(c)
			transfer(c, disk, hw.DiskWrite, 0, page.Addr())
			equal(t, "on the disk after Clean", disk.Peek(0, 9), 1)

			transfer(c, disk, hw.DiskRead, 1, page.Addr())
			equal(t, "sum without Flush", page.Sum(c), hw.PageWords)
			page.Flush(c)
			equal(t, "sum after Flush", page.Sum(c), 0)
		})
	})
}

func TestDiskServesOneRequestAtATimeInOrder(t *testing.T) {
	m := newMachine(t, hw.Config{CPUs: 1})
	disk, pages := hw.NewDisk(m, 4), hw.NewBlocks(m, "page", 2, hw.PageWords)
	log := logInterrupts(m)
	first, second := pages.At(hw.PageWords).Addr(), pages.Addr()
	run(t, m, func(c *hw.Context) {
		submit(c, disk, hw.DiskRead, 0, first)
		submit(c, disk, hw.DiskRead, 1, second)
		c.Compute(200_000)
		for _, want := range []hw.Addr{first, second, 0} {
			equal(t, "Done", disk.Done.Read(c), uint64(want))
		}
	})
	devices := m.Spec().Devices
	arrived := int(2*hitCost) + devices.PostedWrite
	equal(t, "interrupts at", fmt.Sprint(log.times), fmt.Sprint([]int{arrived + devices.Disk, arrived + 2*devices.Disk}))
}

func TestBadDiskRequestsFail(t *testing.T) {
	m := newMachine(t, hw.Config{CPUs: 1})
	disk, page := hw.NewDisk(m, 4), hw.NewBlocks(m, "page", 1, hw.PageWords).Addr()
	run(t, m, func(c *hw.Context) {
		c.Disable(hw.DiskIRQ)
		for _, r := range []struct {
			name           string
			command, block uint64
			buffer         hw.Addr
		}{
			{"past the last block", hw.DiskRead, 4, page},
			{"unknown command", 9, 0, page},
			{"no buffer", hw.DiskRead, 0, 0},
			{"not on a page", hw.DiskRead, 0, page + 8},
			{"past memory", hw.DiskWrite, 0, page + hw.PageBytes},
		} {
			equal(t, r.name, transfer(c, disk, r.command, r.block, r.buffer), uint64(r.buffer)|hw.DiskFailed)
		}
	})
}

func TestConsoleEchoes(t *testing.T) {
	eachOrder(t, 1, func(t *testing.T, config hw.Config) {
		m := newMachine(t, config)
		console := hw.NewConsole(m)
		m.Handle(hw.ConsoleIRQ, func(c *hw.Context) {
			for console.Status.Read(c)&hw.ConsoleReadable != 0 {
				console.Data.Write(c, console.Data.Read(c)-'a'+'A')
			}
		})
		m.Boot(func(c *hw.Context) {
			for {
				c.Halt()
			}
		})
		console.Type("hel")
		runUntil(t, m, 100_000)
		console.Type("lo")
		runUntil(t, m, 200_000)
		equal(t, "output", console.Output(), "HELLO")
	})
}

func TestOnlyAReadOfItsDevicePushesAPostedWriteOut(t *testing.T) {
	eachModel(t, func(t *testing.T, model spec.Model) {
		m := newMachine(t, hw.Config{CPUs: 1, Model: model})
		console, disk := hw.NewConsole(m), hw.NewDisk(m, 1)
		devices := m.Spec().Devices
		run(t, m, func(c *hw.Context) {
			within(t, "write and barrier", timed(c, func() { console.Data.Write(c, 'x'); c.Barrier() }), hitCost, 30)
			equal(t, "read of another device", timed(c, func() { disk.Done.Read(c) }), hw.Cycles(devices.MMIO))
			equal(t, "status, with the byte there", console.Status.Read(c), 0)
			pushed := hw.Cycles(devices.PostedWrite + devices.MMIO)
			within(t, "read of the same device ends at", c.Now(), pushed, pushed+30)
		})
	})
}
