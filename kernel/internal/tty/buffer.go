package tty

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
)

const (
	bufferWords = 32
	poolBuffers = 8
)

// A buffer carries typed characters from a driver to a reader.
type buffer struct {
	hw.Record
	next   hw.Ref[buffer]
	length hw.Int
	text   hw.Block
}

func nextBuffer(b *buffer) hw.Ref[buffer] { return b.next }

// An inbox is the way up from a driver, which may be handling an interrupt, so
// it takes no lock. As in Linux, free buffers come back on an llist.
type inbox struct {
	free     *locks.LList[buffer]
	arrived  *locks.LList[buffer]
	nonEmpty locks.Semaphore
	spare    hw.Ref[buffer] // the driver's own: taken from free, and not yet used
	lost     hw.Int         // the driver's own: characters for which there was no buffer
}

// newInbox returns an inbox whose room is divided into buffers of so many words.
func newInbox(scheme *locks.Scheme, name string, words int) *inbox {
	m, buffers := scheme.Machine(), poolBuffers*bufferWords/words
	in := hw.NewVar[inbox](m, name)
	in.free, in.arrived = locks.NewLList(m, name+".free", nextBuffer), locks.NewLList(m, name+".arrived", nextBuffer)
	in.nonEmpty = scheme.NewSemaphore(name+".nonempty", 0)
	texts := hw.NewBlocks(m, name+".text", buffers, words)
	for i, b := range hw.NewTable[buffer](m, name+".buffer", buffers).All() {
		b.text = texts.Slice(i*words, words)
		b.next.Poke(m, in.spare.Peek(m))
		in.spare.Poke(m, b)
	}
	return in
}

// put queues a copy of text, as far as there are buffers, and returns how much.
// Only one caller at a time may be in it.
func (in *inbox) put(c *hw.Context, text hw.Block) (done int) {
	for done < text.Len() {
		if in.spare.Load(c) == nil {
			for b := range in.free.TakeAll(c) {
				b.next.Store(c, in.spare.Load(c))
				in.spare.Store(c, b)
			}
		}
		b := in.spare.Load(c)
		if b == nil {
			break
		}
		in.spare.Store(c, b.next.Load(c))
		n := min(text.Len()-done, b.text.Len())
		b.text.Slice(0, n).CopyFrom(c, text.Slice(done, n))
		b.length.Store(c, n)
		if done += n; in.arrived.Add(c, b) {
			in.nonEmpty.Up(c)
		}
	}
	return done
}

// drain sleeps until something has arrived, and gives it to use, oldest first.
// It returns the number of buffers that it has freed.
func (in *inbox) drain(c *hw.Context, use func(text hw.Block)) (freed int) {
	in.nonEmpty.Down(c)
	var oldest, newest *buffer
	for b := range in.arrived.TakeAll(c) {
		b.next.Store(c, oldest)
		if oldest = b; newest == nil {
			newest = b
		}
	}
	for b := oldest; b != nil; b = b.next.Load(c) {
		use(b.text.Slice(0, b.length.Load(c)))
		freed++
	}
	in.free.AddBatch(c, oldest, newest)
	return freed
}
