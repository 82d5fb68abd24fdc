package atlog

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

var errNoBody = errors.New("+CBM is not followed by a page")

// A hexBody follows "+CBM: <length>". A terminal may have wrapped it.
type hexBody struct {
	header, first int // line numbers
	lengthField   string
	length        int // 0 if the field is no number
	digits        string
	broken        bool
	// stray is the first line that was nothing like a page. It is blamed if no page comes.
	stray string
}

func newHexBody(header int, lengthField string) *hexBody {
	length, _ := strconv.ParseUint(lengthField, 10, 15)
	return &hexBody{header: header, lengthField: lengthField, length: int(length)}
}

func (b *hexBody) add(l line) bool {
	if l.text == "" {
		return true
	}
	if b.begun() {
		digits := compact(l.text)
		if digits != "" && (!isHex(digits) || len(b.digits)+len(digits) > 2*b.length) {
			return l.fit == foreign
		}
		b.digits += digits
		return true
	}
	switch digits := b.find(l.text); {
	case digits == "", isComment(l.text), isIdentity(digits) && len(digits) != 2*b.length && strings.HasSuffix(l.text, digits):
	case isHex(digits) && (l.fit != foreign || len(digits) >= headerDigits), nearlyHex(digits):
		b.first, b.digits, b.broken = l.number, digits, !isHex(digits)
	case b.first == 0 && l.fit != foreign:
		b.first, b.stray = l.number, digits
	}
	return true
}

// find returns what in a text is most like the page. A run of hex of the announced
// length is the page, whatever stands around it.
func (b *hexBody) find(text string) string {
	if isHex(text) {
		return text
	}
	for run := range hexRuns(text) {
		if len(run) == 2*b.length {
			return run
		}
	}
	digits := bareDigits(text)
	if run := longestHexRun(text); !isHex(digits) && len(run) >= 2*headerDigits && 2*len(run) >= len(digits) {
		return run
	}
	return digits
}

// isIn reports whether a text, which may be a logger's own, has some of the page.
func (b *hexBody) isIn(text string) bool {
	if b.begun() {
		return isHex(text)
	}
	digits := b.find(text)
	return len(digits) == 2*b.length && isHex(digits) || len(digits) >= 2*headerDigits && nearlyHex(digits)
}

func (b *hexBody) begun() bool    { return len(b.digits) > 0 }
func (b *hexBody) complete() bool { return b.begun() && (b.broken || len(b.digits) >= 2*b.length) }

func (b *hexBody) end(o *output) {
	switch octets := len(b.digits) / 2; {
	case !b.begun() && b.stray != "":
		b.digits = b.stray
	case !b.begun():
		o.fail(b.header, errNoBody)
		return
	case b.broken, len(b.digits)%2 != 0, len(b.digits) < headerDigits: // parsing says what is wrong
	case b.length == 0:
		o.fail(b.header, fmt.Errorf("+CBM gives %.20q as the length of a page of %d octets", b.lengthField, octets))
	case octets != b.length:
		o.fail(b.first, fmt.Errorf("the page has %d octets, but +CBM announced %d", octets, b.length))
	}
	o.parse(b.header, b.first, b.digits)
}
