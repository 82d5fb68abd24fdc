package mmsim

import (
	"errors"
	"slices"
	"strings"
	"unicode/utf16"

	"cbd/pdu"
)

// A part is a page as ModemManager has understood it.
type part struct {
	channel       pdu.Channel
	serial        pdu.Serial
	number, total int
	language      pdu.Language
	text          string // with its padding
}

var (
	errDropped = errors.New("the page is dropped")
	errAborts  = errors.New("ModemManager aborts")
)

// An alphabet is how ModemManager takes a page's text to be coded.
type alphabet uint8

const (
	alphabetRefused alphabet = iota
	alphabetData
	alphabet7Bit
	alphabetUCS2
)

// The codings that start with a language (TS 23.038 clause 5).
const prefixed7Bit, prefixedUCS2 = 0x10, 0x11

func alphabetOf(coding byte, is124 bool) alphabet {
	switch group := coding >> 4; {
	case group == 0, coding == prefixed7Bit, !is124 && (group == 2 || group == 3):
		return alphabet7Bit
	case coding == prefixedUCS2:
		return alphabetUCS2
	case group == 4, group == 5, group == 9:
		return []alphabet{alphabet7Bit, alphabetData, alphabetUCS2, alphabetData}[coding>>2&3]
	default:
		return alphabetRefused
	}
}

// decode reads any octets as a page in the GSM layout, with the faults of ModemManager 1.24
// or of 1.25.95.
func decode(octets []byte, is124 bool) (part, error) {
	const headerSize, longestPrefix = 6, 3
	if len(octets) <= headerSize+longestPrefix {
		return part{}, errDropped
	}
	p := part{serial: pdu.Serial(octets[0])<<8 | pdu.Serial(octets[1]), channel: pdu.Channel(octets[2])<<8 | pdu.Channel(octets[3])}
	coding := octets[4]
	prefix := map[byte]int{prefixed7Bit: 3, prefixedUCS2: 2}[coding]
	pageParameter, body := octets[5], octets[headerSize+prefix:]
	switch {
	case is124:
		pageParameter = octets[5+prefix] // It skips the language before it has read this.
	case coding == prefixed7Bit && octets[headerSize+2] != '\r':
		return part{}, errDropped // It looks for the end of the language among octets, not septets.
	}
	p.number, p.total = int(pageParameter>>4), max(1, int(pageParameter&0x0f))

	var err error
	switch alphabetOf(coding, is124) {
	case alphabetRefused:
		err = errDropped
	case alphabetData:
		err = errAborts
	case alphabet7Bit:
		p.text, err = decode7Bit(body)
	case alphabetUCS2:
		p.text, err = decodeUCS2(body, is124)
	}
	return p, err
}

func decode7Bit(body []byte) (string, error) {
	const plainHeader = "\x00\x00\x00\x00\x0f\x11"
	page, err := pdu.ParsePage(append([]byte(plainHeader), body...))
	if err != nil {
		return "", errDropped
	}
	septets := make([]byte, len(body)*8/7)
	for i := range septets {
		septets[i] = septetAt(body, i)
	}
	const escape, extensions = "\x1b", "\x0a\x14\x28\x29\x2f\x3c\x3d\x3e\x40\x65"
	for _, rest := range strings.Split(string(septets), escape)[1:] {
		if rest == "" || !strings.Contains(extensions, rest[:1]) {
			return "", errDropped // One unknown character costs the whole page.
		}
	}
	padding := len(septets) - len(strings.TrimRight(string(septets), "\r"))
	return pdu.Decode([]pdu.Page{page}).Text + strings.Repeat("\r", padding), nil
}

func septetAt(body []byte, i int) (septet byte) {
	for bit := range 7 {
		at := 7*i + bit
		septet |= body[at/8] >> (at % 8) & 1 << bit
	}
	return septet
}

func decodeUCS2(body []byte, is124 bool) (string, error) {
	if is124 && len(body)%2 == 1 {
		return "", errDropped
	}
	var units []uint16
	for i := 0; i+1 < len(body); i += 2 {
		units = append(units, uint16(body[i])<<8|uint16(body[i+1]))
	}
	runes := utf16.Decode(units)
	if !slices.Equal(utf16.Encode(runes), units) {
		return "", errDropped // Half of a surrogate pair is on another page.
	}
	text, _, _ := strings.Cut(string(runes), "\x00")
	return text, nil
}
