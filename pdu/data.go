package pdu

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// decodeData returns a message for a program, unless it turns out to be WML.
func decodeData(parts []part) Content {
	c := Content{Data: true, ContentType: "application/octet-stream"}
	for _, part := range parts {
		if part.page == nil {
			c.Partial = true
			continue
		}
		c.Payload = append(c.Payload, part.userData()...)
		// The vCard and vCalendar ports of the Wireless Datagram Protocol.
		switch port, _ := part.header.port(); port {
		case 9204:
			c.ContentType = "text/x-vcard"
		case 9205:
			c.ContentType = "text/x-vcalendar"
		}
	}
	if slices.ContainsFunc(parts, part.isText) {
		c.readWML(decodeText(parts).Text)
	} else {
		c.readWML(fromUTF8OrLatin1(joinOctets(parts)))
	}
	return c
}

// joinOctets returns the user data of parts without the fill, and with a Gap
// for each run of missing ones.
func joinOctets(parts []part) string {
	var joined strings.Builder
	for i, part := range parts {
		if part.page != nil {
			joined.Write(trimFill(part.userData()))
		} else if i == 0 || parts[i-1].page != nil {
			joined.WriteString(Gap)
		}
	}
	return joined.String()
}

// fromUTF8OrLatin1 reads each octet that is not part of UTF-8 as ISO 8859-1.
func fromUTF8OrLatin1(octets string) string {
	if utf8.ValidString(octets) {
		return octets
	}
	var text strings.Builder
	for i, r := range octets {
		if r == utf8.RuneError && !strings.HasPrefix(octets[i:], string(utf8.RuneError)) {
			r = rune(octets[i])
		}
		text.WriteRune(r)
	}
	return text.String()
}

// Salvage returns the text that a data message plausibly holds, or "". It is for
// a warning sent with the wrong coding, which is better shown than kept as data.
func Salvage(pages []Page) string {
	parts := arrange(pages)
	if len(parts) == 0 || pages[0].Channel == TriggerChannel {
		return ""
	}
	var readings []string
	if slices.ContainsFunc(parts, part.isText) {
		readings = append(readings, decodeText(parts).Text)
	}
	octets := joinOctets(parts)
	if text, ok := fromUnpackedSeptets(octets); ok {
		readings = append(readings, text)
	}
	readings = append(readings, fromUTF8OrLatin1(octets))
	for _, text := range readings {
		if isReadable(text) {
			return Clean(text)
		}
	}
	return ""
}

// fromUnpackedSeptets reads one septet an octet. It declines unless some octet
// makes no sense as ASCII, which is otherwise the likelier reading.
func fromUnpackedSeptets(octets string) (string, bool) {
	if !strings.ContainsFunc(octets, isStrayControl) {
		return "", false
	}
	var b textBuilder
	rare := 0
	for i, run := range strings.Split(octets, Gap) {
		if i > 0 {
			b.addGap()
		}
		for _, octet := range []byte(run) {
			if octet > 0x7f {
				return "", false
			}
			if isStrayControl(rune(octet)) {
				rare++
			}
			b.addSeptet(octet, defaultCharset())
		}
	}
	// Accented letters are a small part of any text, and small numbers of much data.
	return string(b.runes), rare*4 <= len(octets)
}

func isStrayControl(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\r' && r != '\t' }

// isReadable reports whether text is mostly words, with next to no control
// characters. Few of its letters may come from the top of ISO 8859-1, which is
// where arbitrary octets land.
func isReadable(text string) bool {
	var all, words, letters, controls, latin1 int
	for _, r := range strings.ReplaceAll(text, Gap, "") {
		all++
		switch {
		case isStrayControl(r):
			controls++
		case unicode.IsLetter(r), unicode.IsMark(r):
			letters++
			words++
		case unicode.IsDigit(r), unicode.IsSpace(r):
			words++
		}
		if r >= 0x80 && r <= 0xff {
			latin1++
		}
	}
	return letters >= 2 && words*3 >= all*2 && controls*30 <= all && latin1*4 <= all
}
