package at

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
)

const (
	// maxLine holds the hex of the largest message, 9600 octets (TS 23.041 8.1).
	maxLine  = 20000
	pageSize = 88
)

var (
	errEndlessLine = errors.New("line is longer than any message")
	errNoBody      = errors.New("broadcast header without a body")
	errBadHeader   = errors.New("broadcast header is neither a length nor five numbers")
	errBadHex      = errors.New("broadcast body is not hex")
)

// A frameSink takes what a framer finds. Slices are good for the call only.
type frameSink interface {
	// modemLine takes a line that the modem itself wrote.
	modemLine(line string)
	// octets takes a broadcast in PDU form.
	octets(h frameHeader, octets []byte)
	// text takes a text-mode broadcast as it was printed.
	text(h frameHeader, body []byte)
	// shortMessage notes an SMS or status report, whose content is dropped.
	shortMessage(name string)
	skip(reason error)

	// waiting returns the command whose reply is due, if any.
	waiting() *call
	charset() charset
}

// A bodyKind is what a header says will follow it.
type bodyKind uint8

const (
	bodyNone    bodyKind = iota
	bodyPDU              // a broadcast, as a line of hex
	bodyHexText          // a text-mode broadcast, as a line of hex
	bodyText             // a text-mode broadcast, as free text
	bodySMSPDU
	bodySMSText
)

// A frameHeader is the first line of a two-line unit.
type frameHeader struct {
	kind   bodyKind
	name   string // "+CBM", or whatever else announced the body
	length int    // octets of a PDU; characters of a text, or 0 if not known
	fields string // a text-mode broadcast's serial, channel, coding, page and total
}

// A framer cuts a modem's output, given in pieces of any size, into lines and
// into headers with their bodies. Its memory is bounded, and a broadcast in PDU
// mode costs no allocation.
type framer struct {
	sink frameSink

	partial  []byte // the line so far
	overlong bool   // the rest of this line is being dropped
	afterCR  bool   // an LF that comes next ends no further line

	header frameHeader // whose body is due
	// gap and interrupted say that an empty line, or another line, has come since.
	gap, interrupted bool

	held    []byte // free text whose end is not known yet
	decoded []byte
}

func (f *framer) feed(data []byte) {
	for len(data) > 0 {
		if f.afterCR && data[0] == '\n' {
			data = data[1:]
		}
		f.afterCR = false
		if f.holdsText() {
			data = f.feedText(data)
		} else {
			data = f.feedLine(data)
		}
	}
}

// feedLine consumes data up to its first line end, and returns the rest.
func (f *framer) feedLine(data []byte) []byte {
	end := bytes.IndexByte(data, '\r')
	if end < 0 {
		end = len(data)
	}
	if lf := bytes.IndexByte(data[:end], '\n'); lf >= 0 {
		end = lf
	}
	line := data[:end]
	if end == len(data) || len(f.partial) > 0 || f.overlong || end > maxLine {
		f.gather(line)
		line = f.partial
	}
	if end == len(data) {
		return nil
	}
	f.afterCR = data[end] == '\r'
	if !f.overlong {
		f.line(bytes.Trim(line, " \t\x00"))
	} else if at := bytes.LastIndex(line, []byte("+CBM:")); at >= 0 {
		f.line(line[at:])
	}
	f.partial, f.overlong = f.partial[:0], false
	return data[end+1:]
}

// gather adds to the unfinished line. Of an endless one it keeps the tail, since
// a header may follow noise with no line end between them.
func (f *framer) gather(piece []byte) {
	const tail = 48
	if !f.overlong && len(f.partial)+len(piece) > maxLine {
		f.overlong, f.header = true, frameHeader{}
		f.sink.skip(errEndlessLine)
	}
	if !f.overlong {
		f.partial = append(f.partial, piece...)
		return
	}
	f.partial = append(f.partial, piece[max(0, len(piece)-tail):]...)
	f.partial = append(f.partial[:0], f.partial[max(0, len(f.partial)-tail):]...)
}

func (f *framer) line(line []byte) {
	if len(line) == 0 {
		f.gap = true
		return
	}
	if length, ok := pduHeaderLength(line); ok {
		f.expect(frameHeader{kind: bodyPDU, name: "+CBM", length: length})
		return
	}
	if f.header.kind != bodyNone && f.body(line) {
		return
	}
	f.otherLine(string(line))
}

// pduHeaderLength reads "+CBM: 88", the one header that has to be fast.
func pduHeaderLength(line []byte) (length int, ok bool) {
	digits, ok := bytes.CutPrefix(line, []byte("+CBM: "))
	if !ok || len(digits) == 0 || len(digits) > 5 {
		return 0, false
	}
	for _, c := range digits {
		if c < '0' || c > '9' {
			return 0, false
		}
		length = length*10 + int(c-'0')
	}
	return length, true
}

func (f *framer) otherLine(line string) {
	// A header can cut into an echo or follow noise. Inside a named line it may
	// be somebody's text, such as a caller's name.
	if at := strings.LastIndex(line, "+CBM:"); at > 0 && !strings.Contains(line[:at], ": ") {
		f.sink.modemLine(line[:at])
		line = line[at:]
	}
	switch header, err := f.parseHeader(line); {
	case err != nil:
		f.expect(frameHeader{})
		f.sink.skip(err)
	case header.kind != bodyNone:
		f.expect(header)
	default:
		f.interrupted = true
		f.sink.modemLine(line)
	}
}

// parseHeader returns the zero header for a line that has no body.
func (f *framer) parseHeader(line string) (frameHeader, error) {
	switch name, rest := splitLine(line); name {
	case "+CBM", "+XETWSECWARN":
		return f.broadcastHeader(name, splitFields(rest))
	case "+CMGR":
		return f.storedHeader(name, splitFields(rest)[1:]), nil
	case "+CMT":
		return smsHeader(name, splitFields(rest)), nil
	case "+CDS":
		if values := splitFields(rest); len(values) == 1 {
			return smsHeader(name, values), nil
		}
	}
	return frameHeader{}, nil
}

// storedHeader reads what follows the status in +CMGR: "[alpha],length", or the
// fields of text mode (TS 27.005 3.4.3, 4.2).
func (f *framer) storedHeader(name string, values fields) frameHeader {
	if f.sink.waiting().fetches() {
		numbers := values
		if len(values) == 2 {
			numbers = values[1:]
		}
		if header, err := f.broadcastHeader(name, numbers); err == nil {
			return header
		}
	}
	return smsHeader(name, values)
}

func (f *framer) broadcastHeader(name string, values fields) (frameHeader, error) {
	numbers := make([]string, len(values))
	for i := range values {
		if values.number(i) < 0 {
			return frameHeader{}, errBadHeader
		}
		numbers[i] = values[i].text
	}
	switch len(values) {
	case 1:
		return frameHeader{kind: bodyPDU, name: name, length: values.number(0)}, nil
	case 5:
		header := frameHeader{kind: bodyHexText, name: name, fields: strings.Join(numbers, ",")}
		if name != "+XETWSECWARN" && printsAsText(values.number(2)) && !f.sink.charset().isHex() {
			header.kind, header.length = bodyText, pageSeptets
		}
		return header, nil
	}
	return frameHeader{}, errBadHeader
}

// smsHeader reads "[alpha],length", or the text-mode form, which gives a length
// only under +CSDH=1 (TS 27.005 3.4.1).
func smsHeader(name string, values fields) frameHeader {
	const fieldsWithLength = 10
	length := values.number(len(values) - 1)
	switch {
	case len(values) <= 2 && length >= 0:
		return frameHeader{kind: bodySMSPDU, name: name}
	case len(values) >= fieldsWithLength && length > 0 && length <= smsSeptets:
		return frameHeader{kind: bodySMSText, name: name, length: length}
	}
	return frameHeader{kind: bodySMSText, name: name}
}

// expect starts the wait for header's body, and gives up on the one before.
func (f *framer) expect(header frameHeader) {
	if f.header.kind != bodyNone && f.header.kind != bodySMSPDU && f.header.kind != bodySMSText {
		f.sink.skip(errNoBody)
	}
	f.header, f.gap, f.interrupted, f.held = header, false, false, f.held[:0]
}

// body reports whether line was the awaited line of hex, good or bad. A line
// that may be something else is left alone, and the wait goes on.
func (f *framer) body(line []byte) bool {
	octets, err := f.unhex(line)
	if err != nil {
		if f.gap || f.interrupted || f.isModems(string(line)) {
			return false
		}
		f.header = frameHeader{}
		f.sink.skip(errBadHex)
		return true
	}
	header := f.header
	// A modem that miscounts still gives a whole page; anything else of the wrong
	// length has lost or gained bytes on the line.
	fits := len(octets) == header.length || len(octets) == pageSize || 2*len(octets) == header.length
	if !fits && (f.gap || f.interrupted) && f.sink.waiting() != nil && len(line) <= maxBareNumber {
		return false
	}
	f.header = frameHeader{}
	switch {
	case header.kind == bodySMSPDU:
		f.sink.shortMessage(header.name)
	case header.kind == bodyHexText:
		f.sink.text(header, line)
	case fits:
		f.sink.octets(header, octets)
	default:
		f.sink.skip(fmt.Errorf("broadcast header says %d octets, and %d came", header.length, len(octets)))
	}
	return true
}

// maxBareNumber is the longest reply that looks like hex: an ICCID in UCS2.
const maxBareNumber = 80

func (f *framer) unhex(line []byte) (octets []byte, err error) {
	if line[0] == '"' {
		line = bytes.Trim(line, `"`)
	}
	f.decoded, err = hex.AppendDecode(f.decoded[:0], line)
	return f.decoded, err
}

// isModems reports whether line is recognisably the modem's own.
func (f *framer) isModems(line string) bool {
	return classifyLine(line) != lineUnknown || f.sink.waiting().echoes(line)
}
