package modemsim

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
)

// A charset is a value of +CSCS (TS 27.007 5.5).
type charset string

const (
	charsetIRA  charset = "IRA"
	charsetGSM  charset = "GSM"
	charsetUCS2 charset = "UCS2"
	charsetUTF8 charset = "UTF-8"
)

func charsets() []charset { return []charset{charsetIRA, charsetGSM, charsetUCS2, charsetUTF8} }

func (m *Modem) charsetCommand(c command) reply {
	switch c.form {
	case read:
		return answer(`+CSCS: "%s"`, m.charset.encode(string(m.charset)))
	case test:
		var names []string
		for _, name := range charsets() {
			names = append(names, m.charset.encode(string(name)))
		}
		return answer(`+CSCS: ("%s")`, strings.Join(names, `","`))
	default:
		name, ok := m.stringArgument(c, 0)
		if !ok || !slices.Contains(charsets(), charset(name)) {
			return syntaxError()
		}
		m.charset = charset(name)
		return reply{}
	}
}

// encode returns text as the modem writes it. What the set lacks becomes "?".
func (c charset) encode(text string) string {
	switch c {
	case charsetUTF8:
		return text
	case charsetUCS2:
		var out strings.Builder
		for _, unit := range utf16.Encode([]rune(text)) {
			fmt.Fprintf(&out, "%04X", unit)
		}
		return out.String()
	default:
		return strings.Map(func(r rune) rune {
			if r > '~' {
				return '?'
			}
			return r
		}, text)
	}
}

// stringArgument returns argument i of c. The manuals leave open which strings
// must be hex under UCS2, so both forms are taken.
func (m *Modem) stringArgument(c command, i int) (string, bool) {
	text, ok := c.args.text(i)
	octets, err := hex.DecodeString(text)
	if m.charset != charsetUCS2 || err != nil || len(octets)%2 != 0 {
		return text, ok
	}
	var ascii []byte
	for unit := range slices.Chunk(octets, 2) {
		if unit[0] != 0 {
			return text, ok
		}
		ascii = append(ascii, unit[1])
	}
	return string(ascii), ok
}
