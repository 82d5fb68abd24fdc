package at

import (
	"strings"
	"sync"

	"cbd/modem/internal/source"
)

// A record is what a report may say about one modem. Its methods are safe for
// concurrent use.
type record struct {
	ring source.Ring

	mu              sync.Mutex
	model, firmware string
}

// Record returns a modem's make, firmware and recent dialogue.
func (s *Source) Record(name source.Name) (source.Record, bool) {
	u := s.unit(name)
	if u == nil {
		return source.Record{}, false
	}
	r := u.trace.record
	r.mu.Lock()
	defer r.mu.Unlock()
	return source.Record{Model: r.model, Firmware: r.firmware, Dialogue: r.ring.Dialogue("AT")}, true
}

func (r *record) identify(model, firmware string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.model, r.firmware = maskLongNumbers(model, serialDigits), maskLongNumbers(firmware, serialDigits)
}

// add takes a line that is already fit for a trace. A trace may show the cell and the
// values of unsolicited lines, and a report may not. c is the command that waits, or nil.
func (r *record) add(c *call, direction source.Direction, line string) {
	name, rest := splitLine(line)
	if strings.HasPrefix(line, "AT") && c != nil {
		name = c.name
	}
	_, isRegistration := domainNamed(name)
	switch {
	case isRegistration && direction == source.FromModem && rest != line:
		line = name + ": " + maskCell(rest)
	case name == "+QIND":
		line = name + ": " + maskAfter(rest, 1) // one of these names a caller
	case name == "+CSCB", name == "+CPSMS", name == "+CSCS", name == "+COPS", name == "+CRSM" && c.readsPublicFile():
		// These are long numbers in themselves, or when coded in UCS2.
	case c.asksIdentity():
		line = maskLongNumbers(line, serialDigits)
	default:
		line = maskLongNumbers(line, phoneDigits)
	}
	r.ring.Add(direction, line)
}

// maskCell keeps the shape of a registration line, with a star for each digit of any
// field but the setting, the status and the technology.
func maskCell(rest string) string {
	values, parts := splitFields(rest), strings.Split(rest, ",")
	status := 0
	if startsWithSetting(values) {
		status = 1
	}
	technology := status + 3
	if next := values.at(technology); next.quoted || len(next.text) > 2 {
		technology++ // a routing area code has been put in
	}
	for i, part := range parts {
		isSmallNumber := len(strings.TrimSpace(part)) <= 2 && values.number(i) >= 0
		if !isSmallNumber || i > status && i != technology {
			parts[i] = strings.Map(starUnlessPunctuation, part)
		}
	}
	return strings.Join(parts, ",")
}

func starUnlessPunctuation(r rune) rune {
	if r == '"' || r == ' ' {
		return r
	}
	return '*'
}

// The fewest digits in a row that are taken for a phone number, and for the number
// of a card or a device. Firmware versions hold dates, which lie between the two.
const (
	phoneDigits  = 7
	serialDigits = 13
)

func maskLongNumbers(line string, fewest int) string {
	var out strings.Builder
	for line != "" {
		digits := len(line) - len(strings.TrimLeft(line, decimalDigits))
		length := max(digits, 1)
		if digits >= fewest {
			out.WriteString(masked)
		} else {
			out.WriteString(line[:length])
		}
		line = line[length:]
	}
	return out.String()
}
