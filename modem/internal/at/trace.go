package at

import (
	"fmt"
	"strings"

	"cbd/modem/internal/source"
)

// A tracer passes one modem's dialogue to its record, and to the log if there is one.
// Broadcasts go to the log alone, so that a repeat costs nothing without one.
type tracer struct {
	log    *source.Trace
	name   string
	record *record
}

func newTracer(log *source.Trace, name source.Name) tracer {
	return tracer{log, strings.ReplaceAll(source.EscapeControls(string(name)), " ", `\x20`), new(record)}
}

func (t tracer) on() bool { return t.log != nil }

func (t tracer) add(c *call, direction source.Direction, line string) {
	t.record.add(c, direction, line)
	if t.on() {
		t.log.Add(source.TraceLine(t.name, direction, line))
	}
}

func (t tracer) remark(text string) { t.add(nil, source.Remark, text) }
func (t tracer) sent(c *call)       { t.add(c, source.ToModem, maskCommand(c)) }

// identified notes what the modem says that it is.
func (t tracer) identified(model, firmware string) { t.record.identify(model, firmware) }

// state notes a change of state. A set-up lasts as long as the state Starting.
func (t tracer) state(state source.State) {
	t.remark("state " + string(state))
	if state == source.Starting {
		t.record.ring.BeginSetUp()
	} else {
		t.record.ring.EndSetUp()
	}
}

func (t tracer) echo(c *call, piece string) {
	if shown := maskCommand(c); piece == c.line {
		piece = shown
	} else if shown != c.line {
		piece = masked
	}
	t.add(c, source.FromModem, piece)
}

// heard traces a line that came while c, which may be nil, was waiting.
func (t tracer) heard(c *call, line string, kind lineKind) {
	t.add(c, source.FromModem, maskLine(c, line, kind))
}

// broadcast traces a broadcast in PDU mode, whichever way it came, and in one
// piece, so that another modem's lines cannot come between header and body.
func (t tracer) broadcast(way string, octets []byte) {
	if !t.on() {
		return
	}
	var remark string
	if way != "+CBM" {
		remark = source.TraceLine(t.name, source.Remark, "the next broadcast came by "+way[1:])
	}
	t.log.Add(remark + source.TraceLine(t.name, source.FromModem, fmt.Sprintf("+CBM: %d", len(octets))) +
		source.TraceLine(t.name, source.FromModem, fmt.Sprintf("%X", octets)))
}
