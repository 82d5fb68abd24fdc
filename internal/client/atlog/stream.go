package atlog

import (
	"regexp"
	"strconv"
	"strings"
	"sync"

	"cbd/pdu"
)

// A line is a piece of one speaker's output and its place in the log.
type line struct {
	piece
	number int
	// prefix is what was cut from the front, which in text mode may prove to be text.
	prefix string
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

type replies struct{ broadcast, stored, sms, store, chatter *regexp.Regexp }

var reply = sync.OnceValue(func() replies {
	return replies{
		broadcast: regexp.MustCompile(`(?i)\+(?:CBM|XETWSECWARN) ?:`),
		stored:    regexp.MustCompile(`(?i)\+CMG[RL]:\s*(?:"[^"]*"((?:, *\d+){5})|.*,\s*(\d+))\s*$`),
		sms:       regexp.MustCompile(`(?i)\+(?:CMT|CDS|CMG[RL]):|AT\+CMG[SWC]=[^?]`),
		store:     regexp.MustCompile(`(?i)\+(?:CPMS[=:]|CBMI:|CMTI:) *"(\w+)"`),
		chatter: regexp.MustCompile(`^\s*(?:(?i:AT(?:[+&^#$%*!].*|[EIVZ]\d?)?|OK|ERROR)|RING|RDY|NO CARRIER|POWERED DOWN|` +
			`(?:SMS|PB) DONE|(?:SMS|Call) Ready|[+^#$%*][A-Z][A-Z0-9 ]*:.*|\+[a-z]+:.*)\s*$`),
	}
})

// A stream follows the conversation with one modem.
type stream struct {
	*output
	speaker string

	pieces   splitter // of escaped text
	lastLine int

	body body
	// model is a prefix of unknown form, as it stood before the latest header.
	model string
	// conversation is set once there has been more than bare hex.
	conversation bool
	// storedLength is the length of the stored message whose PDU is next, or
	// smsFollows if it can only be an SMS.
	storedLength int
	// broadcastStore says that +CMGR reads the "BM" store.
	broadcastStore bool
}

const smsFollows = -1

// feed takes text that may hold any number of lines, or part of one.
func (s *stream) feed(number int, text string) {
	s.lastLine = number
	for _, c := range []byte(text) {
		if p, ok := s.pieces.add(c); ok {
			s.take(line{piece: p, number: number})
		}
	}
}

func (s *stream) take(l line) {
	if l.endless {
		s.close()
		s.fail(l.number, errEndless)
		return
	}
	if rest, ok := cutLike(s.model, l.text); ok {
		l.text = rest
	}
	if strings.Contains(l.text, ":") && s.takeHeader(l) {
		return
	}
	if l.text != "" && reply().chatter.MatchString(l.text) {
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

// takeHeader reports whether l announces a broadcast or a stored message.
func (s *stream) takeHeader(l line) bool {
	if at := reply().broadcast.FindStringIndex(l.text); at != nil {
		before := l.text[:at[0]]
		if strings.HasPrefix(strings.TrimSpace(before), "# ") {
			return true // a comment
		}
		s.open(l, before, l.text[at[1]:])
		return true
	}
	stored := reply().stored.FindStringSubmatch(l.text)
	switch {
	case stored != nil && stored[1] != "": // in text mode an SMS has other fields
		s.open(l, "", stored[1][1:])
	case stored != nil:
		s.close()
		length, _ := strconv.Atoi(stored[2])
		s.storedLength = max(length, 1)
	case reply().sms.MatchString(l.text):
		s.close()
		s.storedLength = smsFollows
	default:
		return false
	}
	s.conversation = true
	return true
}

// open starts the body that a header with these fields announces.
func (s *stream) open(header line, before, fields string) {
	s.close()
	s.conversation, s.storedLength = true, 0
	if strings.TrimSpace(before) != "" {
		s.model = before
	}
	if strings.Count(fields, ",") > 1 {
		s.body = &textBody{header: header, fields: fields}
		return
	}
	fields = strings.TrimSpace(fields)
	length, rest := fields, ""
	if i := strings.IndexAny(fields, ", \t"); i >= 0 {
		length, rest = fields[:i], fields[i:]
	}
	s.body = newHexBody(header.number, length)
	// Pasting a log can join the two lines.
	if nearlyHex(compact(rest)) {
		s.take(line{piece: piece{text: rest}, number: header.number})
	}
}

// command notes what a command or reply says about the lines after it.
func (s *stream) command(text string) {
	s.conversation, s.storedLength = true, 0
	if m := reply().store.FindStringSubmatch(text); m != nil {
		s.broadcastStore = strings.EqualFold(m[1], "BM")
	}
	if reply().sms.MatchString(text) {
		s.storedLength = smsFollows
	}
}

// takeBare reads a line that no +CBM has announced.
func (s *stream) takeBare(l line) {
	text := strings.TrimSpace(l.text)
	digits := compact(text)
	if !isHex(digits) {
		digits = compact(text[len(wrapping().label.FindString(text)):])
	}
	length := s.storedLength
	s.storedLength = 0
	switch {
	case length != 0:
		// The length of an SMS leaves out the address that starts its PDU.
		const pageSize = 88
		if len(digits) == 2*length && (s.broadcastStore || length == pageSize) {
			s.parse(l.number, l.number, digits)
		}
	case text[0] == '#', isIdentity(digits):
	case nearlyHex(digits), !s.conversation && len(digits) > 4 && isHex(digits):
		s.parse(l.number, l.number, digits)
	}
}

// parse reports the pages in the hex of the report that starts at line start.
func (o *output) parse(start, number int, digits string) {
	octets, err := decodeHex(digits)
	var pages []pdu.Page
	if err == nil {
		pages, err = pdu.Parse(nil, octets)
	}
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
}
