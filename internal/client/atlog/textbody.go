package atlog

import (
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"

	"cbd/pdu"
)

const (
	pageCharacters = 93
	// padding is more CRs than any line ending has.
	padding = "\r\r\r"
)

var errGarbled = errors.New(`the text has characters that its coding lacks, which are shown as "?"`)

// A textBody follows "+CBM: <sn>,<mid>,<dcs>,<page>,<pages>". Nothing marks its
// end but padding, a full page or a line that cannot be part of it.
type textBody struct {
	header, first int // line numbers
	fields        string
	// fit is how the first line of the text was wrapped.
	fit fit
	// text has "\n" for each line break, so that a log reads the same however it
	// was saved. breaks holds the CRs and LFs that have come after it.
	text, breaks string
}

func (b *textBody) add(l line) bool {
	text := l.text
	if strings.Trim(text, " \t") != "" {
		// Where a logger has put its prefix on the header alone, the next prefix ends the text.
		if b.text != "" && b.fit == bare && l.fit != bare {
			return false
		}
		if l.fit == foreign {
			return true
		}
		if b.text == "" {
			b.first, b.fit = l.number, l.fit
		} else {
			text = b.text + lineBreaks(b.breaks) + text
			if _, err := b.page(text); err != nil {
				return false
			}
		}
		b.text, b.breaks = text, ""
	}
	if l.end != 0 && len(b.breaks) < 2*pageCharacters {
		b.breaks += string(l.end)
	}
	return true
}

// lineBreaks returns as "\n" each line ending in a run of CR and LF.
func lineBreaks(breaks string) string {
	count := strings.Count(breaks, "\n")
	if count == 0 {
		count = len(breaks)
	}
	return strings.Repeat("\n", count)
}

func (b *textBody) begun() bool { return b.text != "" || strings.Contains(b.breaks, padding+padding) }

func (b *textBody) complete() bool {
	return b.begun() && (strings.HasSuffix(b.breaks, padding+"\n") || utf8.RuneCountInString(b.text) >= pageCharacters)
}

func (b *textBody) end(o *output) {
	page, err := b.page(b.text)
	if err == nil && b.begun() {
		pages := []pdu.Page{page}
		if isGarbled(b.text, pages) {
			o.fail(b.first, errGarbled)
		}
		o.emit(Entry{b.header, pages}, nil)
		return
	}
	switch _, headerErr := b.page(""); {
	case headerErr != nil:
		o.fail(b.header, headerErr)
	case !b.begun():
		o.fail(b.header, errNoBody)
	default:
		o.fail(b.first, err)
	}
}

// isGarbled reports whether the pages have a "?" in place of a character of text.
func isGarbled(text string, pages []pdu.Page) bool {
	inAlphabet := func(c byte) bool { return c >= ' ' && c <= '~' && c != '`' || c == '\n' }
	return skip(text, 0, inAlphabet) < len(text) && !isHex(compact(text)) &&
		strings.Count(pdu.Decode(pages).Text, "?") > strings.Count(text, "?")
}

func (b *textBody) page(text string) (pdu.Page, error) {
	if start := strings.TrimLeft(text, " \t\"'"); start == "" || isHexDigit(start[0]) && isHex(compact(start[:min(len(start), len("0x04"))])) {
		// Only a coding that has text in the body takes text that is not hex.
		if _, err := pdu.ParseTextMode(b.fields, "text"); err != nil {
			return pdu.ParseTextMode(b.fields, compact(text))
		}
	}
	return pdu.ParseTextMode(b.fields, fromUCS2(text))
}

// fromUCS2 undoes the hex that a modem set to +CSCS="UCS2" makes of 7-bit text,
// and returns any other text as it is.
func fromUCS2(text string) string {
	const shortest = 16 // digits: fewer may well be a number
	if len(text) < shortest || len(text)%4 != 0 {
		return text
	}
	var decoded strings.Builder
	for i := 0; i < len(text); i += 4 {
		unit, err := strconv.ParseUint(text[i:i+4], 16, 16)
		if r := rune(unit); err != nil || r == 0 || r > 'Ω' && r != '€' {
			return text
		}
		decoded.WriteRune(rune(unit))
	}
	return decoded.String()
}
