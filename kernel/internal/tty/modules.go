package tty

import "github.com/smplab/smplab/hw"

const (
	// erase takes back the last character of a line that is being typed.
	erase = '\b'
	// MaxLine is the length at which a line ends even without a newline.
	MaxLine = 256

	ringWords = MaxLine + poolBuffers*bufferWords
)

// A discipline is the line discipline. It puts typed characters together into
// lines, and lets them be corrected until then.
type discipline struct {
	handled hw.Int // characters in both directions, so it needs the level Pair
	ring    hw.Block
	// Positions in the ring, which only the upward queue changes.
	lineStart hw.Int // all before it is whole lines
	end       hw.Int
}

func (*discipline) describe() (name, group string, finest Level) { return "ldterm", "terminal", Pair }

func (d *discipline) put(c *hw.Context, way direction, text hw.Block) {
	d.handled.Bump(c, text.Len())
	if way == down {
		return
	}
	start, end := d.lineStart.Load(c), d.end.Load(c)
	for i := range text.Len() {
		char := text.At(i).Load(c)
		if char == erase {
			end = max(end-1, start)
			continue
		}
		d.ring.At(end%ringWords).Store(c, char)
		if end++; char == '\n' || end-start == MaxLine {
			start = end
		}
	}
	d.lineStart.Store(c, start)
	d.end.Store(c, end)
}

// A codePage keeps characters to seven bits, as a national character set would
// translate them. It has no data.
type codePage struct{}

func (codePage) describe() (name, group string, finest Level) { return "codepage", "terminal", Queue }

func (codePage) put(c *hw.Context, _ direction, text hw.Block) {
	for i := range text.Len() {
		text.At(i).Store(c, text.At(i).Load(c)&0x7f)
	}
}

// A meter counts the characters on the line.
type meter struct {
	sent     hw.Int
	_        hw.NewLine
	received hw.Int
}

func (*meter) describe() (name, group string, finest Level) { return "meter", "line", Queue }

func (t *meter) put(c *hw.Context, way direction, text hw.Block) {
	[...]hw.Int{down: t.sent, up: t.received}[way].Bump(c, text.Len())
}
