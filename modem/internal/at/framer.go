package at

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"cbd/internal/vendorlines"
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
	// damaged takes the hex of a broadcast in PDU form that is not as it was sent.
	damaged(h frameHeader, digits []byte, reason error)
	// lost notes a broadcast of which there is nothing to read.
	lost(h frameHeader, reason error)
	// skip notes any other input that could not be used.
	skip(reason error)
	doubt(s sign)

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
	// hex says that the text should be hex, which not every modem makes it.
	hex bool
	// morePages says that the text is not a last page, and so fills its page.
	morePages bool
}

func (h *frameHeader) isBroadcast() bool {
	return h.kind == bodyPDU || h.kind == bodyHexText || h.kind == bodyText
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
	// overdue says that the body has been counted as lost. It is still taken if it comes.
	overdue bool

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
		f.line(trimLine(line))
	} else if at := bytes.LastIndex(line, []byte("+CBM:")); at >= 0 {
		f.line(line[at:])
	}
	f.partial, f.overlong = f.partial[:0], false
	return data[end+1:]
}

// trimLine is bytes.Trim, which is slow to start, for the lines that need it.
func trimLine(line []byte) []byte {
	if len(line) == 0 || line[0] > ' ' && line[len(line)-1] > ' ' {
		return line
	}
	return bytes.Trim(line, " \t\x00")
}

// gather adds to the unfinished line. Of an endless one it keeps the tail, since
// a header may follow noise with no line end between them.
func (f *framer) gather(piece []byte) {
	const tail = 48
	if !f.overlong && len(f.partial)+len(piece) > maxLine {
		if f.header.isBroadcast() {
			f.sink.lost(f.header, errEndlessLine)
		} else {
			f.sink.skip(errEndlessLine)
		}
		f.overlong, f.header = true, frameHeader{}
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
	if at := reportStart(line); at > 0 && !strings.Contains(line[:at], ": ") {
		f.sink.modemLine(line[:at])
		line = line[at:]
	}
	switch header, err := f.parseHeader(line); {
	case err != nil:
		f.expect(frameHeader{})
		f.sink.lost(header, err)
	case header.kind != bodyNone:
		f.expect(header)
	default:
		f.interrupted = true
		f.sink.modemLine(line)
	}
}

// reportStart returns where the last name of a report starts in line, or -1.
func reportStart(line string) int {
	for end := len(line); ; {
		if end = strings.LastIndexByte(line[:end], '+'); end < 0 {
			return -1
		}
		if n := end + nameLength(line[end:]); strings.HasPrefix(line[n:], ":") && isReport(line[end:n]) {
			return end
		}
	}
}

// parseHeader returns the zero header for a line that has no body.
func (f *framer) parseHeader(line string) (frameHeader, error) {
	switch name, rest := splitLine(line); name {
	case "+CBM", "+XETWSECWARN", vendorlines.WithArea:
		return f.broadcastHeader(name, splitFields(rest))
	case "+CMGR":
		return f.storedHeader(name, splitFields(rest)[1:]), nil
	case "+CMT", "+CMGL":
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
		if name != "+XETWSECWARN" && !f.sink.charset().isHex() {
			header.kind, header.length = bodyText, pageSeptets
			header.hex, header.morePages = !printsAsText(values.number(2)), values.number(3) < values.number(4)
		}
		return header, nil
	}
	return frameHeader{}, errBadHeader
}

// smsHeader reads "[alpha],length", or the text-mode form, which gives a length
// only under +CSDH=1 (TS 27.005 3.4.1).
func smsHeader(name string, values fields) frameHeader {
	const fieldsWithLength, listedPDU = 10, 4
	length := values.number(len(values) - 1)
	switch {
	case (len(values) <= 2 || name == "+CMGL" && len(values) == listedPDU) && length >= 0:
		return frameHeader{kind: bodySMSPDU, name: name}
	case len(values) >= fieldsWithLength && length > 0 && length <= smsSeptets:
		return frameHeader{kind: bodySMSText, name: name, length: length}
	}
	return frameHeader{kind: bodySMSText, name: name}
}

// expect starts the wait for header's body, and gives up on the one before.
func (f *framer) expect(header frameHeader) {
	if f.header.isBroadcast() && !f.overdue {
		f.sink.lost(f.header, errNoBody)
	}
	f.header, f.gap, f.interrupted, f.overdue, f.held = header, false, false, false, f.held[:0]
}

// awaitsBody reports whether a broadcast's line of hex is due.
func (f *framer) awaitsBody() bool {
	return (f.header.kind == bodyPDU || f.header.kind == bodyHexText) && !f.overdue
}

// stopWaiting takes what has come of a body that is overdue, or else counts it as lost.
func (f *framer) stopWaiting() {
	if len(f.partial) > 0 {
		f.feedLine([]byte("\n"))
	}
	if f.awaitsBody() {
		f.overdue = true
		f.sink.lost(f.header, errNoBody)
	}
}

// body reports whether line was the awaited line of hex, good or bad. A line
// that may be something else is left alone, and the wait goes on.
func (f *framer) body(line []byte) bool {
	octets, err := f.unhex(line)
	if err != nil {
		return f.badBody(string(line))
	}
	header, fits := f.header, f.header.fits(octets)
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
		f.sink.damaged(header, bytes.Trim(line, `"`), fmt.Errorf("broadcast header says %d octets, and %d came", header.length, len(octets)))
	}
	return true
}

// fits reports whether octets are all that the header announced. Some modems count hex
// digits, and one that miscounts still gives a whole page. Any other length shows that
// the line has lost or gained bytes.
func (h *frameHeader) fits(octets []byte) bool {
	const umtsHeader, umtsPage = 7, 83
	switch len(octets) {
	case h.length:
		return true
	case pageSize: // unless it is the start of a message in the UMTS layout
		return octets[0] != 1 || octets[6] == 0 || umtsHeader+umtsPage*int(octets[6]) > h.length || h.length == 2*pageSize
	}
	return 2*len(octets) == h.length && h.length != pageSize
}

// badBody is body for a line that is not all pairs of hex digits.
func (f *framer) badBody(line string) bool {
	digits, next := line, ""
	if at := reportStart(line); at > 0 { // the line end between two reports is lost
		digits, next = line[:at], line[at:]
	}
	mostlyHex := isMostlyHex(digits)
	if f.isModems(line) || (f.gap || f.interrupted) && (!mostlyHex || len(digits) <= maxBareNumber) {
		return false
	}
	header := f.header
	f.header = frameHeader{}
	switch {
	case header.kind == bodySMSPDU:
		f.sink.shortMessage(header.name)
	case header.kind == bodyHexText:
		f.sink.text(header, []byte(digits))
	case mostlyHex:
		f.sink.damaged(header, []byte(strings.Trim(digits, `"`)), errBadHex)
	default:
		f.sink.lost(header, errBadHex)
		f.sink.doubt(signOf(digits))
	}
	if next != "" {
		f.otherLine(next)
	}
	return true
}

func isMostlyHex(line string) bool {
	digits := 0
	for i := range len(line) {
		if strings.IndexByte(hexDigits, line[i]) >= 0 {
			digits++
		}
	}
	return digits >= len(line)*3/4 && digits > 0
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
