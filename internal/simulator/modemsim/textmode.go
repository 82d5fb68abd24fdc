package modemsim

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"cbd/pdu"
)

const (
	headerSize     = 6
	septetsPerPage = 93
	// codingPrefixed is 7-bit text that starts with its language and a CR.
	codingPrefixed pdu.Coding = 0x10
)

// textForm returns the header fields and the data of p as text mode gives them
// (TS 27.005 3.1): 7-bit text in the character set, padding and all; the rest in hex.
func (m *Modem) textForm(p pdu.Page) string {
	content := p.Bytes()[headerSize:]
	var data string
	switch {
	case !isPlain7Bit(p.Coding) && !m.quirks.unpacksUCS2:
		data = m.quirks.hexLine(content)
	case m.charset == charsetGSM:
		data = m.padded(septets(content))
	case !isPlain7Bit(p.Coding):
		data = m.charset.encode(m.padded(everyCharacter(septets(content))))
	default:
		data = m.charset.encode(m.padded(paddedText(p)))
	}
	return fmt.Sprintf("%d,%d,%d,%d,%d\r\n%s", p.Serial, p.Channel, p.Coding, p.Number, p.Total, data)
}

func (m *Modem) padded(text string) string {
	if m.quirks.unpadded {
		return strings.TrimRight(text, "\r")
	}
	return text
}

// everyCharacter gives a character for each septet, and a space for an escape.
func everyCharacter(septets string) string {
	var text strings.Builder
	for _, septet := range []byte(septets) {
		// The septet is followed by an "x", so that it cannot be taken for padding.
		page, _ := pdu.ParsePage([]byte{0, 0, 0, 0, 0x0f, 0x11, septet, 'x' >> 1})
		character := strings.TrimSuffix(pdu.Decode([]pdu.Page{page}).Text, "x")
		text.WriteString(cmp.Or(character, " "))
	}
	return text.String()
}

// isPlain7Bit reports whether c is 7-bit text with no header (TS 23.038 clause 5).
func isPlain7Bit(c pdu.Coding) bool {
	switch c >> 4 {
	case 0x1:
		return c != 0x11
	case 0x4, 0x5:
		return c&0x0c == 0 || c&0x0c == 0x0c
	case 0x6, 0x7, 0x9, 0xd, 0xe:
		return false
	case 0xf:
		return c&0x04 == 0
	}
	return true
}

// septets unpacks content into one character of the GSM alphabet a byte.
func septets(content []byte) string {
	var out []byte
	var bits, count uint
	for _, octet := range content {
		bits |= uint(octet) << count
		for count += 8; count >= 7; count -= 7 {
			out = append(out, byte(bits&0x7f))
			bits >>= 7
		}
	}
	return string(out)
}

// paddedText returns all that a 7-bit page holds, language prefix included.
func paddedText(p pdu.Page) string {
	raw := septets(p.Bytes()[headerSize:])
	p.Number, p.Total = 1, 1
	text := pdu.Decode([]pdu.Page{p}).Text
	if p.Coding == codingPrefixed && len(raw) >= 3 {
		text = raw[:3] + text
	}
	padding := len(raw) - len(strings.TrimRight(raw, "\r"))
	return text + strings.Repeat("\r", min(padding, max(0, septetsPerPage-utf8.RuneCountInString(text))))
}
