package at

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"cbd/internal/salvage"
	"cbd/pdu"
)

const (
	pageContent = 82
	// hexWrapping is what may stand around a body in hex.
	hexWrapping = " \r\n\""
)

// A charset is a value of +CSCS (TS 27.007 5.5).
type charset string

const (
	charsetGSM  charset = "GSM"
	charsetHex  charset = "HEX"
	charsetUCS2 charset = "UCS2"
	charsetUTF8 charset = "UTF-8"
)

// isHex reports whether text is printed as hex digits.
func (c charset) isHex() bool { return c == charsetUCS2 || c == charsetHex }

// isLossless reports whether every character of a 7-bit page can be printed.
func (c charset) isLossless() bool { return c.isHex() || c == charsetGSM || c == charsetUTF8 }

// printsAsText reports whether text mode shows a page of this coding as
// characters. It shows 8-bit data, UCS-2, compressed text and anything with a
// user data header as hex (TS 27.005 3.1, TS 23.038 clause 5).
func printsAsText(coding int) bool {
	switch group := coding >> 4; {
	case coding == 0x11, group == 0x9, group == 0xd, group == 0xe:
		return false
	case group >= 0x4 && group <= 0x7:
		alphabet := coding >> 2 & 3
		return coding&0x20 == 0 && (alphabet == 0 || alphabet == 3)
	case group == 0xf:
		return coding&0x04 == 0
	}
	return true
}

// parseTextPage rebuilds the page that a modem printed in the given charset.
func parseTextPage(header frameHeader, body []byte, set charset) (pdu.Page, error) {
	values := splitFields(header.fields)
	if header.kind == bodyHexText {
		body = bytes.Trim(body, `"`)
	}
	if header.name == "+XETWSECWARN" {
		return pageFromHex(values, body)
	}
	if !printsAsText(values.number(2)) {
		if digits := bytes.Trim(body, hexWrapping); len(digits) == 2*(pageContent-1) && isUCS2(values.number(2)) {
			return pdu.Page{}, errors.New("a page of UCS-2 is one octet short")
		}
		return pdu.ParseTextMode(header.fields, string(body))
	}
	if set == charsetHex {
		if septets, err := hex.AppendDecode(nil, body); err == nil {
			body, set = septets, charsetGSM
		}
	}
	text := string(body)
	switch {
	case set == charsetGSM && !slices.ContainsFunc(body, func(c byte) bool { return c > 0x7f }):
		if septets := bytes.TrimRight(body, "\r"); len(septets) <= pageSeptets {
			return pageFromContent(values, packSeptets(septets))
		}
	case set == charsetUCS2, len(body) > pageSeptets && onlyOf(text, hexDigits): // +CSCS may not be read yet
		if decoded, ok := fromUCS2(text); ok {
			text = decoded
		}
	case !utf8.Valid(body):
		text = fromLatin1(body)
	}
	return pdu.ParseTextMode(header.fields, text)
}

// damagedTextPage returns what there is to salvage of a page that parseTextPage has
// refused. That is the header at least, if it is sound, so that a warning is announced.
func damagedTextPage(header frameHeader, body []byte, set charset) (salvage.Line, bool) {
	values := splitFields(header.fields)
	bare, err := pageFromContent(values, nil)
	line := salvage.Line{Digits: hex.AppendEncode(nil, bare.Bytes()), Octets: pageSize, HeaderSound: true}
	if set == charsetHex && len(body) == 2*pageSeptets {
		body, _ = hex.AppendDecode(nil, body) // an error leaves too few
		set = charsetGSM
	}
	switch digits := bytes.Trim(body, hexWrapping); {
	case printsAsText(values.number(2)) && set.isHex():
	case isMostlyHex(string(digits)) && len(digits) < 2*pageSeptets:
		line.Digits = append(line.Digits, digits...)
	case set == charsetGSM && areRawSeptets(body) && isUCS2(values.number(2)):
		// The modem has unpacked the page as if it were 7-bit. Only this character set shows
		// every septet as it is, and none shows the last bits of the page.
		line.Digits = hex.AppendEncode(line.Digits, packSeptets(body)[:pageContent-1])
		line.StartOnly, line.Converted = true, true
	}
	return line, err == nil
}

// areRawSeptets reports whether body is a page's septets as they are. Unpacked UCS-2 is full
// of low values, which a modem that converts to ASCII would not print.
func areRawSeptets(body []byte) bool {
	return len(body) == pageSeptets && slices.Max(body) <= 0x7f &&
		slices.ContainsFunc(body, func(c byte) bool { return c < ' ' && c != '\r' && c != '\n' })
}

func isUCS2(coding int) bool { return coding == 0x11 || coding&0xec == 0x48 }

func fromLatin1(octets []byte) string {
	var text strings.Builder
	for _, c := range octets {
		text.WriteRune(rune(c))
	}
	return text.String()
}

// packSeptets fills a page's content, padding with CR (TS 23.038 6.1.2.2).
func packSeptets(septets []byte) []byte {
	content := make([]byte, (pageSeptets*7+7)/8)
	for i := range pageSeptets {
		septet := uint16('\r')
		if i < len(septets) {
			septet = uint16(septets[i])
		}
		at, shifted := i*7/8, septet<<(i*7%8)
		content[at] |= byte(shifted)
		content[at+1] |= byte(shifted >> 8)
	}
	return content
}

func pageFromHex(values fields, body []byte) (pdu.Page, error) {
	content, err := hex.AppendDecode(nil, body)
	if err != nil {
		return pdu.Page{}, errBadHex
	}
	return pageFromContent(values, content)
}

// pageFromContent puts a text-mode header's five numbers in front of content.
func pageFromContent(values fields, content []byte) (pdu.Page, error) {
	for i, limit := range []int{0xffff, 0xffff, 0xff, 0xf, 0xf} {
		if values.number(i) > limit {
			return pdu.Page{}, errBadHeader
		}
	}
	octets := binary.BigEndian.AppendUint16(nil, uint16(values.number(0)))
	octets = binary.BigEndian.AppendUint16(octets, uint16(values.number(1)))
	octets = append(octets, byte(values.number(2)), byte(values.number(3)<<4|values.number(4)))
	return pdu.ParsePage(append(octets, content...))
}
