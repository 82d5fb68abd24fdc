package at

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"cbd/pdu"
)

// The modes of +CSCB (TS 27.005 3.3.4). Many modems take them as add and delete.
const (
	modeAccept = 0
	modeRefuse = 1

	allCodings = "0-255"
)

// A filter is a modem's reply to +CSCB?.
type filter struct {
	// channels is empty in the refusing mode. That mode is never relied on, since
	// several modems report an empty list that way.
	channels pdu.Channels
	codings  pdu.Channels
	refusing bool
	// refused is the list in the refusing mode.
	refused pdu.Channels
}

func parseFilter(lines []string) (filter, error) {
	var f filter
	found := false
	for _, line := range lines {
		name, rest := splitLine(line)
		if name != "+CSCB" {
			continue
		}
		values := splitFields(quoteBrackets(rest))
		channels, channelsErr := parseList(values.at(1).text)
		codings, codingsErr := parseList(values.at(2).text)
		if err := errors.Join(channelsErr, codingsErr); err != nil || values.number(0) < 0 {
			return filter{}, errors.New("the reply to AT+CSCB? makes no sense")
		}
		if values.number(0) == modeAccept {
			f.channels, f.codings = f.channels.Union(channels), f.codings.Union(codings)
		} else {
			f.refusing, f.refused = true, channels
		}
		found = true
	}
	if !found {
		return filter{}, errors.New("AT+CSCB? got an empty reply")
	}
	return f, nil
}

// quoteBrackets turns lists in brackets, as a SIMCom A7670E prints them, into lists in
// quotes: `0,(4370-4399),()` becomes `0,"4370-4399",""`.
func quoteBrackets(values string) string {
	depth, quoted := 0, false
	return strings.Map(func(r rune) rune {
		wasInside := depth > 0 || quoted
		switch r {
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			depth = max(depth-1, 0)
		case '"':
			quoted = !quoted
		default:
			return r
		}
		if wasInside != (depth > 0 || quoted) {
			return '"'
		}
		return -1
	}, values)
}

func parseList(list string) (pdu.Channels, error) {
	return pdu.ParseChannels(strings.Trim(uncoded(list, decimalDigits+",- "), ", "))
}

func (f filter) equal(other filter) bool {
	return f.refusing == other.refusing && slices.Equal(f.channels, other.channels) &&
		slices.Equal(f.codings, other.codings) && slices.Equal(f.refused, other.refused)
}

func (f filter) covers(channels pdu.Channels) bool { return len(channels.Without(f.channels)) == 0 }

func (f filter) hearsAny(channels pdu.Channels) bool {
	return !slices.Equal(channels.Without(f.channels), channels)
}

// limitsCodings reports whether the coding list leaves some out, as "0-15" does UCS-2.
func (f filter) limitsCodings() bool {
	return len(f.codings) > 0 && len(pdu.Channels{{First: 0, Last: 255}}.Without(f.codings)) > 0
}

// A spelling is one way to write a list.
type spelling struct {
	coded bool // the strings are in UCS2
	// codings is the last argument: "", allCodings, or noCodings to leave it out.
	codings string
}

const noCodings = "omitted"

func (s spelling) command(mode int, list string) string {
	quote := func(text string) string {
		if s.coded {
			text = toUCS2(text)
		}
		return `"` + text + `"`
	}
	command := fmt.Sprintf("AT+CSCB=%d,%s", mode, quote(list))
	switch {
	case s.codings == noCodings:
		return command
	case mode == modeRefuse:
		return command + `,""`
	}
	return command + "," + quote(s.codings)
}

// spellings returns the ways to write a list, the likeliest first.
func spellings(set charset, nameCodings bool) []spelling {
	codings := []string{"", noCodings, allCodings}
	if nameCodings {
		codings = []string{allCodings, "", noCodings}
	}
	var all []spelling
	for _, c := range codings {
		if set == charsetUCS2 {
			all = append(all, spelling{true, c})
		}
		all = append(all, spelling{false, c})
	}
	return all
}
