package at

import (
	"errors"
	"strings"
	"sync/atomic"

	"cbd/modem/internal/source"
)

// marker is the command that finds the modem's place in the dialogue. It works
// without a card, changes nothing, and its reply cannot be mistaken for another.
const (
	marker     = "AT+CMEE?"
	markerName = "+CMEE"
	// verboseMarker also undoes a setting that hides result codes (ITU-T V.250 6.2).
	verboseMarker = "ATQ0V1+CMEE?"

	maxReply = 64 << 10
)

var (
	errPortClosed = errors.New("the modem's port is closed")
	errSilent     = errors.New("the modem does not answer")
	errRebooted   = errors.New("the modem has restarted")
	errNoAnswer   = errors.New("no answer")
	errLongReply  = errors.New("the reply is too long")
)

// A call is one command on its way. Its first fields never change; the rest
// belong to the reading goroutine until it sends on done.
type call struct {
	line string
	name string // such as "+CRSM"; empty for a basic command
	// probe makes the call ignore results that come before the marker's line.
	probe bool
	// fetch marks a +CMGR that reads a stored broadcast, and not an SMS.
	fetch bool
	// move is the cell tracker's count of moves when the command was sent.
	move uint64
	done chan error
	// stray is signalled for a result that a probe has ignored.
	stray source.Wakeup
	// content is the slotContent that a fetch has found.
	content atomic.Uint32

	echo  string // what the modem has yet to echo
	lines []string
	size  int
}

func newCall(line string) *call {
	command := strings.TrimPrefix(line, "AT")
	return &call{line: line, name: command[:nameLength(command)], echo: line, done: make(chan error, 1)}
}

func newProbe(line string) *call {
	c := newCall(line)
	c.name, c.probe, c.stray = markerName, true, source.NewWakeup()
	return c
}

// fetches reports whether c reads a stored broadcast. It accepts nil.
func (c *call) fetches() bool { return c != nil && c.fetch }

// found records what a fetch has found. It accepts nil.
func (c *call) found(content slotContent) {
	if c.fetches() {
		c.content.Store(uint32(content))
	}
}

// takesBareLines reports whether a line with no name can be part of the reply. Commands
// that read or write a setting repeat their name. It accepts nil.
func (c *call) takesBareLines() bool { return c != nil && !strings.ContainsAny(c.line, "?=") }

// echoes reports whether line is the next piece of the echo, which an
// unsolicited line may have cut anywhere. It accepts nil.
func (c *call) echoes(line string) bool {
	return c != nil && line != "" && strings.HasPrefix(c.echo, line)
}

// owns reports whether a line of this name is part of the reply. Some replies
// differ a little from their command, as +ICCID does from +CCID.
func (c *call) owns(name string) bool {
	switch {
	case c == nil || name == "":
		return c != nil
	case len(c.name) < 4 || len(name) < 4:
		return name == c.name
	}
	return strings.Contains(name, c.name[1:]) || strings.Contains(c.name, name[1:])
}

// add appends a line to the reply, as far as there is room.
func (c *call) add(line string) {
	if c.size += len(line); c.size <= maxReply {
		c.lines = append(c.lines, line)
	}
}

// result returns what a final line means for the call.
func (c *call) result(line string, kind lineKind) error {
	switch {
	case kind == lineError:
		return &refusal{command: c.title(), line: printable(line)}
	case c.size > maxReply:
		return errLongReply
	}
	return nil
}

// title names the command without its arguments, which may be long or private.
func (c *call) title() string {
	title, _, _ := strings.Cut(c.line, "=")
	return title
}
