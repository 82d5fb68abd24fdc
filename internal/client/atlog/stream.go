package atlog

import (
	"strconv"
	"strings"
	"unicode"

	"cbd/internal/vendorlines"
	"cbd/pdu"
)

// A line is a piece of one speaker's output and its place in the log.
type line struct {
	piece
	number int
	fit    fit
}

func (l line) with(text string) line {
	l.text = text
	return l
}

// A body is what follows a header, in PDU mode or text mode.
type body interface {
	// add offers the next line, and reports whether it was the body's. Once a
	// body has begun, the first line that is not ends it.
	add(l line) bool
	begun() bool
	// complete reports that no further line can belong to it.
	complete() bool
	// end reports its pages, or what is wrong with it.
	end(o *output)
}

// A stream follows the conversation with one modem.
type stream struct {
	*output
	speaker string
	wrapper wrapper

	pieces   splitter // of escaped text
	lastLine int

	body body
	// parts is a Unisoc modem's message under way, whose latest part was on partLine.
	parts    vendorlines.Joiner
	partLine int
	// conversation is set once there has been more than bare hex.
	conversation bool
	// storedLength is the length of the stored message whose PDU is next, or
	// smsFollows if it can only be an SMS.
	storedLength int
	// broadcastStore says that +CMGR reads the "BM" store.
	broadcastStore bool
}

const smsFollows = -1

// feedLines takes text that holds one or more whole lines.
func (s *stream) feedLines(l line) {
	s.feed(l)
	if !strings.HasSuffix(l.text, "\n") {
		s.feed(l.with("\n"))
	}
}

// feed takes text that may hold any number of lines, or part of one.
func (s *stream) feed(l line) {
	s.lastLine = l.number
	for p, rest, ok := s.pieces.cut(l.text); ok; p, rest, ok = s.pieces.cut(rest) {
		l.piece = p
		s.take(l)
	}
}

// take takes one line of the modem's. Pasting may have joined several reports in it.
func (s *stream) take(l line) {
	if l.endless {
		s.close()
		s.fail(l.number, errEndless)
		return
	}
	r := findReport(l.text)
	switch {
	case r.kind == noReport:
		s.takeOther(l)
	case isComment(l.text):
	default:
		s.offerHex(l.with(l.text[:r.start]))
		for r.kind != noReport {
			text, this := l.text[r.start:], r
			l.text = l.text[r.fields:]
			if r = findReport(l.text); r.kind != noReport {
				text = text[:this.fields-this.start+r.start]
			}
			s.takeReport(this.kind, l.with(text), text[this.fields-this.start:])
		}
	}
}

func isComment(text string) bool { return strings.HasPrefix(text[skip(text, 0, isBlank):], "# ") }

// offerHex gives a body in PDU mode a text that is no line of its own, if the text has hex for it.
func (s *stream) offerHex(l line) {
	if b, ok := s.body.(*hexBody); ok && len(l.text) >= headerDigits && b.isIn(l.text) && b.add(l) && b.complete() {
		s.close()
	}
}

// takeOther takes a line that holds no report.
func (s *stream) takeOther(l line) {
	if isChatter(l.text) {
		if s.hasBody() {
			s.close()
		}
		s.command(l.text)
		return
	}
	if s.body != nil && s.body.add(l) {
		if s.body.complete() {
			s.close()
		}
		return
	}
	if s.hasBody() {
		s.close()
	}
	if s.body == nil && strings.TrimSpace(l.text) != "" {
		s.takeBare(l)
	}
}

// takeReport takes a line that starts with a report. tail is what follows its name.
func (s *stream) takeReport(kind reportKind, l line, tail string) {
	s.conversation, s.storedLength = true, 0
	if kind != storeChoice || s.hasBody() {
		s.close()
	}
	switch kind {
	case broadcast:
		s.open(l, tail)
	case primary:
		fields, _ := cutFields(tail)
		if page, err := vendorlines.ParsePrimary(fields); err != nil {
			s.fail(l.number, err)
		} else {
			s.emit(Entry{l.number, []pdu.Page{page}}, nil)
		}
	case part:
		fields, _ := cutFields(tail)
		pages, err := s.parts.Add(nil, fields)
		s.partLine = l.number
		s.report(l.number, l.number, pages, err)
	case stored:
		s.takeStored(l, tail)
	case sms:
		s.storedLength = smsFollows
	case storeChoice:
		s.noteStore(tail)
	case noReport:
	}
}

// open starts the body that a header announces.
func (s *stream) open(header line, tail string) {
	fields, rest := cutFields(tail)
	if !isTextMode(fields) {
		length := strings.TrimSpace(fields)
		length = length[:skip(length, 0, isAlphanumeric)]
		s.body = newHexBody(header.number, length)
		s.offerHex(header.with(tail[strings.Index(tail, length)+len(length):]))
		return
	}
	s.body = &textBody{header: header.number, fields: fields}
	if text, ok := strings.CutPrefix(rest, " "); ok && text != "" && (isAlphanumeric(text[0]) || text[0] > unicode.MaxASCII) {
		s.takeOther(header.with(text)) // Pasting has joined the two lines.
	} else if s.wrapper.closer == 0 {
		s.wrapper.suffix = rest
	}
}

// takeStored takes the header of a stored message, which is a broadcast or an SMS.
func (s *stream) takeStored(header line, tail string) {
	switch m := storedFields().FindStringSubmatch(tail); {
	case m == nil:
		s.storedLength = smsFollows
	case m[1] != "": // in text mode an SMS has other fields
		s.open(header, m[1][1:])
	default:
		length, _ := strconv.Atoi(m[2])
		s.storedLength = max(length, 1)
	}
}

func (s *stream) noteStore(tail string) {
	if name, ok := strings.CutPrefix(strings.TrimLeft(tail, " \\"), `"`); ok {
		s.broadcastStore = hasPrefixFold(name, "BM")
	}
}

// command notes what a command or reply says about the lines after it.
func (s *stream) command(text string) {
	s.conversation, s.storedLength = true, 0
	if r := findReport(text); r.kind == storeChoice {
		s.noteStore(text[r.fields:])
	} else if r.kind == sms {
		s.storedLength = smsFollows
	}
}

// parse reports the pages in the hex on line number, of the report that starts at line start.
func (o *output) parse(start, number int, digits string) {
	var room [2 * pageSize]byte
	octets, err := decodeHex(room[:0], digits)
	var pages []pdu.Page
	if err == nil {
		pages, err = pdu.Parse(nil, octets)
	}
	o.report(start, number, pages, err)
}

func (o *output) report(start, number int, pages []pdu.Page, err error) {
	if err != nil {
		o.fail(number, err)
	}
	if len(pages) > 0 {
		o.emit(Entry{start, pages}, nil)
	}
}

func (s *stream) hasBody() bool { return s.body != nil && s.body.begun() }

func (s *stream) close() {
	if s.body != nil {
		s.body.end(s.output)
		s.body = nil
	}
}

func (s *stream) finish() {
	if p := s.pieces.rest(); p.text != "" {
		s.take(line{piece: p, number: s.lastLine})
	}
	s.close()
	pages, err := s.parts.Flush(nil)
	s.report(s.partLine, s.partLine, pages, err)
}
