package hw

// A Disk stores blocks of one page, and moves them by DMA, one request at a
// time and in order. It raises [DiskIRQ] after each.
//
// To queue a request, write Block, Buffer and then Command. The three writes
// of two CPUs must not interleave, and that includes their time on the way.
type Disk struct {
	Block   *Register // write: the block's number
	Buffer  *Register // write: the address of a page of memory
	Command *Register // write: DiskRead or DiskWrite
	// Done, when read, gives the buffer address of the oldest finished request
	// and forgets it, or 0. [DiskFailed] is set in it if the request was bad.
	Done *Register

	m        *Machine
	blocks   int
	contents map[uint64]*[PageWords]uint64 // only those ever written
	next     diskRequest
	queue    []diskRequest
	finished []uint64
	alarm    *alarm
}

const (
	DiskRead  = 1 // from the disk to memory
	DiskWrite = 2

	DiskFailed = 1
)

type diskRequest struct{ block, buffer, command uint64 }

// NewDisk attaches a disk of zeroed blocks.
func NewDisk(m *Machine, blocks int) *Disk {
	d := &Disk{m: m, blocks: blocks, contents: map[uint64]*[PageWords]uint64{}}
	port := newPort(m)
	d.alarm = m.newAlarm(d.finish)
	d.Block = &Register{port: port, write: func(v uint64) { d.next.block = v }}
	d.Buffer = &Register{port: port, write: func(v uint64) { d.next.buffer = v }}
	d.Command = &Register{port: port, write: d.submit}
	d.Done = &Register{port: port, read: func() uint64 { return takeFirst(&d.finished) }}
	return d
}

// takeFirst removes and returns the head of a device's queue, or zero.
func takeFirst[T any](queue *[]T) (first T) {
	if len(*queue) > 0 {
		first, *queue = (*queue)[0], (*queue)[1:]
	}
	return first
}

func (d *Disk) submit(command uint64) {
	d.next.command = command
	if d.queue = append(d.queue, d.next); len(d.queue) == 1 {
		d.start()
	}
}

func (d *Disk) start() { d.m.setAlarm(d.alarm, d.m.clock()+Cycles(d.m.config.Machine.Devices.Disk)) }

func (d *Disk) finish() {
	r := takeFirst(&d.queue)
	result := r.buffer
	if d.valid(r) {
		d.transfer(r)
	} else {
		result |= DiskFailed
	}
	d.finished = append(d.finished, result)
	d.m.deviceInterrupt(DiskIRQ)
	if len(d.queue) > 0 {
		d.start()
	}
}

func (d *Disk) valid(r diskRequest) bool {
	return r.block < uint64(d.blocks) && (r.command == DiskRead || r.command == DiskWrite) &&
		r.buffer != 0 && r.buffer%PageBytes == 0 && r.buffer/PageBytes < uint64(d.m.top/PageBytes)
}

func (d *Disk) transfer(r diskRequest) {
	mem, now := d.m.mem, int64(d.m.now)
	if r.command == DiskWrite && d.contents[r.block] == nil {
		d.contents[r.block] = new([PageWords]uint64)
	}
	for i := range PageWords {
		a := Addr(r.buffer) + Addr(i*WordBytes)
		if int(a)%d.m.lineBytes() == 0 {
			mem.DeviceTransfer(a, now)
		}
		if r.command == DiskWrite {
			d.contents[r.block][i] = mem.DeviceRead(a, now)
		} else {
			mem.DeviceWrite(a, d.Peek(int(r.block), i), now)
		}
	}
}

// Peek returns a word of a block, at no cost.
func (d *Disk) Peek(block, word int) uint64 {
	if data := d.contents[uint64(block)]; data != nil {
		return data[word]
	}
	return 0
}
