package memsys

import "github.com/smplab/smplab/hw/spec"

// A State is the MESI state of a line in one core. Each allows all that the
// ones before it do.
type State uint8

const (
	Invalid State = iota
	Shared
	Exclusive
	Modified
)

func (s State) String() string { return [...]string{"Invalid", "Shared", "Exclusive", "Modified"}[s] }

// A Cache is a set-associative array of tags. Each set is kept in order of
// use, so if no way is empty, the last is the one to evict.
type Cache struct {
	tags      []tag
	setMask   uint32
	ways      uint
	lineShift uint
}

// A tag is a line and its state. An empty way is zero.
type tag uint32

func makeTag(line Line, s State) tag { return tag(line)<<2 | tag(s) }
func (t tag) line() Line             { return Line(t >> 2) }
func (t tag) state() State           { return State(t & 3) }
func (t tag) holds(line Line) bool   { return t-makeTag(line, Shared) < 3 } // in any of the three valid states

func newCache(c spec.Cache, lineShift uint) Cache {
	lines := c.Bytes >> lineShift
	return Cache{make([]tag, lines), uint32(lines/c.Ways - 1), uint(c.Ways), lineShift}
}

func (c *Cache) present() bool { return len(c.tags) > 0 }

func (c *Cache) set(line Line) []tag {
	first := uint(uint32(line)&c.setMask) * c.ways
	return c.tags[first : first+c.ways : first+c.ways]
}

// Hit reports whether the line of a is here in at least the given state, and
// if so counts it as used. It is all that the engine's fast path asks of the
// memory system.
func (c *Cache) Hit(a Addr, need State) bool {
	line := Line(a >> (c.lineShift & 31))
	set, least, span := c.set(line), makeTag(line, need), tag(Modified-need)
	for way, t := range set {
		if t-least <= span {
			moveToFront(set, way, t)
			return true
		}
	}
	return false
}

func moveToFront(set []tag, way int, t tag) {
	for ; way > 0; way-- {
		set[way] = set[way-1]
	}
	set[0] = t
}

// state returns the state of a line without counting it as used.
func (c *Cache) state(line Line) State {
	for _, t := range c.set(line) {
		if t.holds(line) {
			return t.state()
		}
	}
	return Invalid
}

// use makes a line the most recent of its set, in state s. It returns the tag
// that this pushed out, or zero.
func (c *Cache) use(line Line, s State) (victim tag) {
	c.drop(line)
	return c.insert(line, s)
}

// touch returns the state of a line, and if it is here counts it as used.
func (c *Cache) touch(line Line) State {
	set := c.set(line)
	for way, t := range set {
		if t.holds(line) {
			moveToFront(set, way, t)
			return t.state()
		}
	}
	return Invalid
}

// promote is touch for a line that is known to be here, and gives it a state
// of at least the one named. It returns the state that the line had.
func (c *Cache) promote(line Line, least State) State {
	set := c.set(line)
	t := set[0]
	for way := 1; !t.holds(line); way++ {
		set[way], t = t, set[way]
	}
	set[0] = max(t, makeTag(line, least))
	return t.state()
}

// insert is use for a line that is known not to be here.
func (c *Cache) insert(line Line, s State) (victim tag) {
	set := c.set(line)
	victim = makeTag(line, s)
	for way := 0; way < len(set) && victim != 0; way++ {
		set[way], victim = victim, set[way]
	}
	return victim
}

// replace puts a tag in the place of a line's, if that is here, and returns the
// state that the line had.
func (c *Cache) replace(line Line, with tag) State {
	set := c.set(line)
	for way, t := range set {
		if t.holds(line) {
			set[way] = with
			return t.state()
		}
	}
	return Invalid
}

func (c *Cache) drop(line Line) State { return c.replace(line, 0) }

// state returns the core's state for a line.
func (k *core) state(line Line) State {
	s := k.l1.state(line)
	if s == Invalid && k.l2.present() {
		return k.l2.state(line)
	}
	return s
}

// change sets the core's state for a line that it holds, and returns the old one.
func (k *core) change(line Line, s State) State { return k.replace(line, makeTag(line, s)) }

func (k *core) replace(line Line, with tag) State {
	old := k.l1.replace(line, with)
	if k.l2.present() {
		return k.l2.replace(line, with)
	}
	return old
}

// L1 returns a CPU's first-level cache.
func (s *System) L1(cpu int) *Cache { return &s.coreOf(cpu).l1 }

// State returns the state of a's line in a CPU's caches. A stale copy counts
// as Invalid here; see [System.Stale].
func (s *System) State(cpu int, a Addr) State { return s.coreOf(cpu).state(s.LineOf(a)) }
