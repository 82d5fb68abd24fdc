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
	digits        []byte
	broken        bool
}

func newHexBody(header int, lengthField string) *hexBody {
	length, _ := strconv.ParseUint(lengthField, 10, 15)
	return &hexBody{header: header, lengthField: lengthField, length: int(length)}
}

func (b *hexBody) add(l line) bool {
	digits := compact(l.text)
	if digits == "" {
		return true
	}
	if b.begun() {
		if !isHex(digits) || len(b.digits)+len(digits) > 2*b.length {
			return false
		}
	} else {
		if b.isAside(l.text, digits) {
			return false
		}
		b.first, b.broken = l.number, !isHex(digits)
	}
	b.digits = append(b.digits, digits...)
	return true
}

// isAside reports whether a line has merely come between header and body.
func (b *hexBody) isAside(text, digits string) bool {
	if isIdentity(digits) {
		return len(digits) != 2*b.length && text == digits
	}
	return strings.HasPrefix(text, "#") || !nearlyHex(digits) && wrapping().label.MatchString(text)
}

func (b *hexBody) begun() bool    { return len(b.digits) > 0 }
func (b *hexBody) complete() bool { return b.begun() && (b.broken || len(b.digits) >= 2*b.length) }

func (b *hexBody) end(o *output) {
	switch octets := len(b.digits) / 2; {
	case !b.begun():
		o.fail(b.header, errNoBody)
		return
	case b.broken, len(b.digits)%2 != 0, len(b.digits) < headerDigits: // parsing says what is wrong
	case b.length == 0:
		o.fail(b.header, fmt.Errorf("+CBM gives %.20q as the length of a page of %d octets", b.lengthField, octets))
	case octets != b.length:
		o.fail(b.first, fmt.Errorf("the page has %d octets, but +CBM announced %d", octets, b.length))
	}
	o.parse(b.header, b.first, string(b.digits))
}
