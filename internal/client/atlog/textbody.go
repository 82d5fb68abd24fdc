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
	header line
	fields string
	first  int // line number
	// text has "\n" for each line break, so that a log reads the same however it
	// was saved. breaks holds the CRs and LFs that have come after it.
	text, breaks string
}

func (b *textBody) add(l line) bool {
	text := l.text
	if b.header.prefix == "" {
		text = l.prefix + text // "12:00:00 Flood" is not stamped if its header is not
	} else if own, ok := cutLike(b.header.prefix, l.prefix); ok {
		text = own + text
	}
	if strings.Trim(text, " \t") != "" {
		if b.text == "" {
			b.first = l.number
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
	_, headerErr := b.page("")
	switch {
	case headerErr != nil:
		o.fail(b.header.number, headerErr)
	case !b.begun():
		o.fail(b.header.number, errNoBody)
	case err != nil:
		o.fail(b.first, err)
	default:
		pages := []pdu.Page{page}
		if !isHex(compact(b.text)) && strings.Count(pdu.Decode(pages).Text, "?") > strings.Count(b.text, "?") {
			o.fail(b.first, errGarbled)
		}
		o.emit(Entry{b.header.number, pages}, nil)
	}
}

func (b *textBody) page(text string) (pdu.Page, error) {
	// Only a coding that has text in the body takes text that is not hex.
	if _, err := pdu.ParseTextMode(b.fields, "text"); err != nil {
		return pdu.ParseTextMode(b.fields, compact(text))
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
