package pdu

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// ParseTextMode rebuilds the page that a modem in text mode reports (TS 27.005
// 3.4.1). fields is "<sn>,<mid>,<dcs>,<page>,<pages>". body is UTF-8 for a 7-bit
// coding, and hex for any other.
func ParseTextMode(fields string, body string) (Page, error) {
	header, err := textModeHeader(fields)
	if err != nil {
		return Page{}, err
	}
	content, err := textModeContent(Coding(header[4]), body)
	if err != nil {
		return Page{}, err
	}
	return ParsePage(append(header, content...))
}

// textModeHeader returns the fields as the header of the GSM layout.
func textModeHeader(fields string) ([]byte, error) {
	wanted := [...]struct {
		name string
		bits int
	}{{"serial number", 16}, {"channel", 16}, {"coding", 8}, {"page number", 4}, {"page count", 4}}
	texts := strings.SplitN(fields, ",", len(wanted)+1)
	if len(texts) != len(wanted) {
		return nil, fmt.Errorf("%.40q is not the five fields <sn>,<mid>,<dcs>,<page>,<pages>", fields)
	}
	var bits uint64
	for i, field := range wanted {
		value, err := strconv.ParseUint(strings.Trim(texts[i], " \t\r\n\""), 10, field.bits)
		if err != nil {
			return nil, fmt.Errorf("field %d: %s %.20q is not a number from 0 to %d", i+1, field.name, texts[i], 1<<field.bits-1)
		}
		bits = bits<<field.bits | value
	}
	return binary.BigEndian.AppendUint64(nil, bits)[8-headerSize:], nil
}

func textModeContent(c Coding, body string) ([]byte, error) {
	if c.alphabet() == alphabet7Bit && !c.hasHeader() {
		return packTextMode(c, body)
	}
	octets, err := hex.DecodeString(strings.Trim(body, " \t\r\n\""))
	switch alphabet := c.alphabet(); {
	case (alphabet == alphabetUCS2 || alphabet == alphabetEither) && isWideText(body):
		return widenTextMode(c, body)
	case alphabet == alphabetEither && (err != nil || votesForUCS2(octets) <= 0),
		alphabet == alphabet7Bit && err != nil:
		return packTextMode(c, body)
	case err != nil:
		return nil, fmt.Errorf("coding 0x%02X calls for a body in hex: %w", byte(c), err)
	}
	return octets, nil
}

// isWideText reports whether body is UTF-8 that only UCS-2 can have carried.
func isWideText(body string) bool {
	return utf8.ValidString(body) && strings.ContainsFunc(body, func(r rune) bool { return r > 0xff && !fits7Bit(string(r)) })
}

// widenTextMode takes UCS-2 that has been converted, though it should be hex.
func widenTextMode(c Coding, text string) ([]byte, error) {
	pages, err := Encode(Header{Coding: c}, strings.TrimRight(text, "\r\x00"))
	if err != nil || len(pages) > 1 {
		return nil, errors.New("the text is longer than a page of UCS-2")
	}
	return pages[0].body(), nil
}

// packTextMode turns text back into septets. A character that no septet gives
// was garbled on its way, and becomes "?".
func packTextMode(c Coding, text string) ([]byte, error) {
	w := newPageWriter(c, "")
	w.alphabet, w.padding, w.room = alphabet7Bit, []byte{'\r'}, pageSeptets
	text = strings.TrimRight(text, "\r\x00")
	if c == codingPrefixed7Bit && len(text) >= prefixSeptets && (text[2] == '\r' || text[2] == '\n') {
		w.prefix = nil // the modem has left it in
	}
	septets, charset := make([]byte, 0, pageSeptets+2), defaultCharset()
	for _, r := range fromUTF8OrLatin1(text) {
		if r == 'ç' { // what some conversion tables make of septet 0x09
			r = 'Ç'
		}
		var ok bool
		if septets, ok = charset.appendSeptets(septets, r); !ok {
			septets = append(septets, '?')
		}
		if len(w.prefix)+len(septets) > pageSeptets {
			return nil, fmt.Errorf("the text is longer than the %d characters of a page", pageSeptets-len(w.prefix))
		}
	}
	return w.fill([][]byte{septets}), nil
}
