// Package salvage reads what it can of broadcasts that were damaged between the modem
// and the host, and never gives words that may not have been sent (rules H2 and W11).
//
// A line says how much it has lost, but not where, and it has no checksum. The loss is
// found by where the text stops reading as text, and a margin around it is left out.
package salvage

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
	"unicode"

	"cbd/pdu"
)

const (
	pageHeader  = 6
	pageContent = 82
	// The UMTS layout has a longer header, and an octet of length after each content.
	umtsHeader = 7
	umtsPage   = pageContent + 1

	// longestPage allows for stray octets, and longestMessage is the most on LTE.
	longestPage    = pageHeader + pageContent + 8
	longestMessage = 9600
)

// A Line is the hex of a broadcast that is not as long as it should be, or is not all hex.
type Line struct {
	Digits []byte
	// Octets is the length that it was sent with.
	Octets int
	// HeaderSound says that the page's header came another way, and is in Digits unharmed.
	HeaderSound bool
	// StartOnly says that Digits end early or run on, so that their length shows no loss
	// and only their start can be placed.
	StartOnly bool
	// Converted says that the modem has turned the content into characters and back, which
	// may have changed any of them. One odd character then discredits all.
	Converted bool
}

// A Remnant is what is left of one page.
type Remnant struct {
	// Page has the header, and its content too if Whole is set.
	Page pdu.Page
	// Whole says that all of the page's text has survived.
	Whole bool
	// Head and Tail are the words before and after the loss. Both may be empty.
	Head, Tail string

	// looseHeader says that the loss may be in the header, beyond the channel.
	// looseSerial says that it may be in the serial number.
	looseHeader, looseSerial bool
}

// Read returns the remnants of a line's pages, or none if not even the channel is sure.
// Where the loss may lie in the header, only the selected channels are believed.
func Read(line Line, selected pdu.Channels) []Remnant {
	if line.Octets < pageHeader || line.Octets > longestMessage {
		return nil
	}
	r := newReader(line)
	if remnant, ok := r.primary(); ok {
		return []Remnant{remnant}
	}
	header, complete := r.header(r.fromStart)
	remnants, head, _ := r.pages(header)
	if complete && head > 0 || line.HeaderSound {
		return remnants
	}
	if r.hasChannel(header, selected) {
		return loosen(remnants, false)
	}
	// The channel may yet be sound, counted from the end. A shifted header spells almost
	// any channel now and then, so this is kept to the main ones for warnings.
	header, complete = r.header(r.fromEnd)
	if remnants, _, tail := r.pages(header); complete && tail > 0 && selected.Contains(header.Channel) &&
		header.Channel >= 4370 && header.Channel <= 4399 {
		return loosen(remnants, !r.umts)
	}
	return nil
}

func loosen(remnants []Remnant, serial bool) []Remnant {
	for i := range remnants {
		remnants[i].looseHeader, remnants[i].looseSerial = true, serial
	}
	return remnants
}

// A reader has a line's octets in their places, counted from its start and from its end.
type reader struct {
	Line
	fromStart, fromEnd []unit
	umts               bool
	allHex             bool
}

func newReader(line Line) *reader {
	r := &reader{Line: line}
	isOther := func(c rune) bool { return !unicode.Is(unicode.ASCII_Hex_Digit, c) }
	digits := string(line.Digits)
	r.allHex = !strings.ContainsFunc(digits, isOther)
	last := digits[len(strings.TrimRightFunc(digits, func(c rune) bool { return !isOther(c) })):]
	front, _ := hex.DecodeString(digits) // it returns all that precedes an error
	back, _ := hex.DecodeString(last[len(last)%2:])
	if line.StartOnly {
		back = nil
	}
	r.fromStart, r.fromEnd = slices.Repeat([]unit{unknown}, line.Octets), slices.Repeat([]unit{unknown}, line.Octets)
	for i := range min(len(front), line.Octets) {
		r.fromStart[i] = unit(front[i])
	}
	for i := range min(len(back), line.Octets) {
		r.fromEnd[line.Octets-1-i] = unit(back[len(back)-1-i])
	}
	r.umts = line.Octets > longestPage || line.Octets == umtsHeader+umtsPage
	return r
}

// header reads the header, and reports whether its channel, coding and page count all
// came and make sense.
func (r *reader) header(octets []unit) (h pdu.Header, complete bool) {
	pair := func(at int) uint16 { return uint16(max(octets[at], 0)<<8 | max(octets[at+1], 0)) }
	if r.umts {
		most := min((r.Octets-umtsHeader)/umtsPage, pdu.MaxPages)
		h = pdu.Header{Channel: pdu.Channel(pair(1)), Serial: pdu.Serial(pair(3)), Coding: pdu.Coding(octets[5]), Number: 1, Total: uint8(octets[6])}
		if complete = octets[1] != unknown && octets[6] >= 1 && int(octets[6]) <= most; !complete {
			h.Total = 1
		}
		return h, complete
	}
	h = pdu.Header{Serial: pdu.Serial(pair(0)), Channel: pdu.Channel(pair(2)), Coding: pdu.Coding(octets[4]), Number: 1, Total: 1}
	if isPageNumber(octets[5]) {
		h.Number, h.Total = uint8(octets[5]>>4), uint8(octets[5]&0x0f)
	}
	return h, octets[2] != unknown && octets[5] != unknown
}

func isPageNumber(octet unit) bool { return octet >= 0x10 && octet>>4 <= octet&0x0f }

// hasChannel reports whether the channel is to be believed with no text to vouch for it.
// If its second octet is lost, the next takes its place: a test on 4380 in English would
// read as a tsunami warning on 4353.
func (r *reader) hasChannel(h pdu.Header, selected pdu.Channels) bool {
	const lastCommonCoding, lastRealPrimary = 0x11, 4357
	switch {
	case r.fromStart[3] == unknown, !selected.Contains(h.Channel):
		return false
	case r.umts:
		// The serial follows the channel here, and can spell anything. The page count shows
		// whether the header has kept its length.
		return r.fromStart[0] == 1 && (r.fromStart[6] == unit(h.Total) || h.Channel >= 4370 && h.Channel <= 4399)
	case r.Octets == pageHeader:
		return h.Channel <= lastRealPrimary
	}
	return h.Channel&0xff > lastCommonCoding || !isPageNumber(r.fromStart[4]) || h.Coding == 0x48 || h.Coding == 0x59
}

// primary reads an ETWS primary notification whose type confirms its channel.
func (r *reader) primary() (Remnant, bool) {
	const firstChannel, longest, popup = 4352, 56, 0x80
	o := r.fromStart
	kind, channel := o[4]>>1, o[2]<<8|o[3]
	if r.Octets > longest || o[4] == unknown || kind > unit(pdu.ETWSOther) || channel != firstChannel+kind {
		return Remnant{}, false
	}
	flags := o[5]
	if flags == unknown {
		flags = o[0] << 3 & popup // the serial has it too (TS 23.041 9.4.1.2.1)
	}
	e := pdu.ETWS{Type: pdu.ETWSType(kind), Alert: o[4]&1 != 0, Popup: flags == popup}
	return Remnant{Page: pdu.NewPrimary(pdu.Channel(channel), pdu.Serial(o[0]<<8|o[1]), e), Whole: true}, flags&^popup == 0
}

// pages reads the content under a header. It also returns how many units are believed.
func (r *reader) pages(h pdu.Header) (remnants []Remnant, head, tail int) {
	count := 1
	if r.umts {
		count = int(h.Total)
	}
	best := content{alphabet: septets}
	for _, a := range alphabetsOf(h.Coding) {
		// Where the loss is a whole number of units, the text reads well across it.
		if r.allHex && !r.StartOnly && (2*r.Octets-len(r.Digits))%a.period == 0 {
			continue
		}
		c := r.content(a, count)
		if front, back := c.believed(); (front+back)*a.bits > (head+tail)*best.bits && !r.isDiscredited(c, h, front) {
			best, head, tail = c, front, back
		}
	}
	perPage := len(best.fromStart) / count
	for i := range count {
		remnants = append(remnants, best.remnant(h, i*perPage, (i+1)*perPage, head, len(best.fromEnd)-tail))
		h.Number++
	}
	return remnants, head, tail
}

// content reads count pages in an alphabet.
func (r *reader) content(a alphabet, count int) content {
	start, size := pageHeader, min(r.Octets-pageHeader, pageContent)
	if r.umts {
		start, size = umtsHeader, pageContent
	}
	cut := func(octets []unit) (units []unit) {
		for i := range count {
			units = append(units, a.cut(octets, start+i*umtsPage, size)...)
		}
		return units
	}
	c := content{alphabet: a, fromStart: cut(r.fromStart), fromEnd: cut(r.fromEnd)}
	for by := -a.period / 2; by < a.period/2; by++ {
		if by != 0 {
			c.startShifts = append(c.startShifts, a.costs(cut(shifted(r.fromStart, by))))
			c.endShifts = append(c.endShifts, a.costs(cut(shifted(r.fromEnd, by))))
		}
	}
	return c
}

func (r *reader) isDiscredited(c content, h pdu.Header, head int) bool {
	return r.Converted && slices.Contains(c.costs(c.fromStart[min(prefixUnits(h.Coding), head):head]), oddUnit)
}

// prefixUnits returns how many units at the start of each page name its language.
func prefixUnits(c pdu.Coding) int { return map[pdu.Coding]int{0x10: 3, 0x11: 1}[c] }

// remnant reads the page whose units run from start to end. Those before head, and
// those from tail on, are believed.
func (c content) remnant(h pdu.Header, start, end, head, tail int) Remnant {
	whole := func(units []unit) Remnant { return Remnant{Page: pageOf(h, c.join(units)), Whole: true} }
	text := start + prefixUnits(h.Coding)
	switch {
	case start == end:
		return Remnant{Page: pageOf(h, nil)}
	case head >= end:
		return whole(c.fromStart[start:end])
	case tail <= start:
		return whole(c.fromEnd[start:end])
	case c.endsInPadding(start, head, end):
		return whole(c.fromStart[start:head])
	}
	r := Remnant{Page: pageOf(h, nil)}
	if head > text {
		r.Head = strings.TrimRight(strings.TrimRightFunc(c.decode(c.fromStart[text:head]), isInWord), "\r")
	}
	if tail = max(tail, text); tail < end {
		r.Tail = strings.TrimLeftFunc(c.decode(c.fromEnd[tail:end]), isInWord)
	}
	return r
}

func (c content) decode(units []unit) string {
	return pdu.Decode([]pdu.Page{pageOf(pdu.Header{Coding: c.plain}, c.join(units))}).Text
}

// isInWord reports whether a text that is cut at r could show part of a word or number.
// Chinese and Japanese have no spaces, and may be cut anywhere.
func isInWord(r rune) bool {
	return !unicode.IsSpace(r) && (r < 0x3000 || r > 0x9fff)
}

func pageOf(h pdu.Header, content []byte) pdu.Page {
	octets := binary.BigEndian.AppendUint16(nil, uint16(h.Serial))
	octets = binary.BigEndian.AppendUint16(octets, uint16(h.Channel))
	page, _ := pdu.ParsePage(append(append(octets, byte(h.Coding), h.Number<<4|h.Total), content...)) // the header is well formed
	return page
}
