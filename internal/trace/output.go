package trace

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/smplab/smplab/hw"
)

// Room is kept for the end of every open slice, and for that of the file.
const (
	endBytes    = 80
	footerBytes = 100
)

// An output writes the JSON, and keeps to the limit.
type output struct {
	w      io.Writer
	err    error
	mhz    int64
	room   int64
	full   bool // or closed, or failed: nothing more begins
	closed bool
	arrows int
}

func (o *output) start(w io.Writer, limit int64, mhz int) {
	*o = output{w: w, mhz: int64(mhz), room: limit - footerBytes}
	const group = `{"ph":"M","pid":%d,"name":"process_name","args":{"name":%q}}`
	o.write(fmt.Sprintf(`{"displayTimeUnit":"ns","traceEvents":[`+"\n"+group+",\n"+group, cpuProcess, "CPUs", threadProcess, "Threads"))
}

func (o *output) finish(cut hw.Cycles) error {
	if !o.closed {
		at := "null"
		if cut != hw.Never {
			at = fmt.Sprint(cut)
		}
		o.write(fmt.Sprintf("\n],\"otherData\":{\"clock_mhz\":%d,\"cut_at_cycle\":%s}}\n", o.mhz, at))
	}
	o.closed, o.full = true, true
	return o.err
}

func (o *output) write(text string) {
	if o.room -= int64(len(text)); o.err == nil {
		_, o.err = io.WriteString(o.w, text)
	}
}

// fit writes text if there is room for it and for so many bytes more.
func (o *output) fit(text string, more int64) bool {
	if o.full = o.full || o.err != nil || int64(len(text))+more > o.room; !o.full {
		o.write(text)
		o.room -= more
	}
	return !o.full
}

// event formats one event. Its time is in microseconds, to the nanosecond.
func (o *output) event(phase string, k *track, at hw.Cycles, fields string) string {
	ns := int64(at) * 1000 / o.mhz
	return fmt.Sprintf(",\n"+`{"ph":"%s","pid":%d,"tid":%d,"ts":%d.%03d%s}`, phase, k.pid, k.tid, ns/1000, ns%1000, fields)
}

func quote(s string) []byte {
	quoted, _ := json.Marshal(s) // any string can be
	return quoted
}

func (o *output) name(k *track) bool {
	if !k.named {
		k.named = o.fit(o.event("M", k, 0, fmt.Sprintf(`,"name":"thread_name","args":{"name":%s}`, quote(k.name))), 0)
	}
	return k.named
}

func (o *output) begin(k *track, s span) bool {
	return o.name(k) && o.fit(o.event("B", k, k.now, fmt.Sprintf(`,"cat":"%s","name":%s`, s.activity, quote(k.label(s)))), endBytes)
}

func (o *output) end(k *track) {
	o.room += endBytes
	o.write(o.event("E", k, k.now, ""))
}

// arrow draws an IPI. An arrow joins slices, so each end gets one of no length.
func (o *output) arrow(from, to *track, sent, arrives hw.Cycles) {
	o.arrows++
	const mark, flow = `,"dur":0,"cat":"ipi","name":"IPI %s %s"`, `,"cat":"ipi","name":"IPI","id":%d`
	if o.name(from) && o.name(to) {
		o.fit(o.event("X", from, sent, fmt.Sprintf(mark, "to", to.name))+
			o.event("s", from, sent, fmt.Sprintf(flow, o.arrows))+
			o.event("X", to, arrives, fmt.Sprintf(mark, "from", from.name))+
			o.event("f", to, arrives, fmt.Sprintf(flow+`,"bp":"e"`, o.arrows)), 0)
	}
}
