package hw

// A Console is a serial terminal. It raises [ConsoleIRQ] when a byte has been
// typed, and when it has printed all that it was given.
type Console struct {
	// Data, when written, prints a byte. When read, it gives the oldest typed
	// byte and forgets it, or 0.
	Data *Register
	// Status, when read, gives the bits ConsoleReadable and ConsoleIdle.
	Status *Register

	m                 *Machine
	toType, typed     []byte
	toPrint, printed  []byte
	keyboard, printer *alarm
}

const (
	ConsoleReadable = 1 << iota // a typed byte waits in Data
	ConsoleIdle                 // everything has been printed
)

// NewConsole attaches a console.
func NewConsole(m *Machine) *Console {
	con := &Console{m: m}
	port := newPort(m)
	con.keyboard, con.printer = m.newAlarm(con.typeOne), m.newAlarm(con.printOne)
	con.Data = &Register{port: port, read: func() uint64 { return uint64(takeFirst(&con.typed)) }, write: con.print}
	con.Status = &Register{port: port, read: func() uint64 {
		return bit(len(con.typed) > 0)*ConsoleReadable | bit(len(con.toPrint) == 0)*ConsoleIdle
	}}
	return con
}

// Type has text typed from now on, a byte at a time.
func (con *Console) Type(text string) {
	con.toType = append(con.toType, text...)
	con.keepGoing(con.keyboard, con.toType)
}

// Output returns what has been printed.
func (con *Console) Output() string { return string(con.printed) }

func (con *Console) print(v uint64) {
	con.toPrint = append(con.toPrint, byte(v))
	con.keepGoing(con.printer, con.toPrint)
}

// keepGoing sets one direction's alarm for its next byte, if it has one.
func (con *Console) keepGoing(a *alarm, waiting []byte) {
	if len(waiting) > 0 && a.at == Never {
		con.m.setAlarm(a, con.m.clock()+Cycles(con.m.config.Machine.Devices.Console))
	}
}

func (con *Console) typeOne() {
	con.typed = append(con.typed, takeFirst(&con.toType))
	con.m.deviceInterrupt(ConsoleIRQ)
	con.keepGoing(con.keyboard, con.toType)
}

func (con *Console) printOne() {
	con.printed = append(con.printed, takeFirst(&con.toPrint))
	if len(con.toPrint) == 0 {
		con.m.deviceInterrupt(ConsoleIRQ)
	}
	con.keepGoing(con.printer, con.toPrint)
}
