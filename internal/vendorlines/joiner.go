package vendorlines

import (
	"bytes"
	"cmp"
	"fmt"
	"strconv"

	"cbd/pdu"
)

// maxDigits is the hex of the longest message that LTE and NR can carry.
const maxDigits = 2 * 9600

// A Damage is the error for a message that is not as it was sent.
type Damage struct {
	error
	// Digits is the hex that came, made into the UMTS layout. Octets is the length that
	// its page count calls for.
	Digits []byte
	Octets int
	// StartOnly says that the length of Digits does not show how much is lost.
	StartOnly bool
	// Pages is how many of the pages that come with the error are this message's. They
	// are the first.
	Pages int
}

// sentLength returns the length of a message in the UMTS layout that has no area.
func sentLength(digits []byte) int {
	const countAt, header, pageSize = 10, 7, 83
	var count uint64
	if len(digits) >= countAt+2 {
		count, _ = strconv.ParseUint(string(digits[countAt:countAt+2]), 16, 8) // 0 if it is not hex
	}
	if count == 0 || count > pdu.MaxPages {
		count = 1
	}
	return header + pageSize*int(count)
}

// A Joiner puts the Part reports of one modem together. The zero value is ready.
//
// Only the first part says which message it is from. So parts join only if each
// directly follows the one before, and no text is made of two messages.
type Joiner struct {
	last   part // the zero value while no message is under way
	digits []byte
}

// Add takes the fields of a Part report, and appends to dst the pages of the
// message that it ends, if any. An error means that something was lost. The
// pages that lie before the loss are appended all the same.
func (j *Joiner) Add(dst []pdu.Page, fields string) ([]pdu.Page, error) {
	p, err := parsePart(fields)
	if err == nil && p == j.last {
		return dst, nil // the line was printed twice
	}
	var lost error
	if err != nil || p.number != j.last.number+1 || p.total != j.last.total {
		dst, lost = j.Flush(dst)
	}
	switch {
	case err != nil:
		return dst, err
	case p.number != j.last.number+1:
		return dst, cmp.Or(lost, fmt.Errorf("%s: part %d of %d came without the part before it", Part, p.number, p.total))
	case len(j.digits)+len(p.digits) > maxDigits:
		dst, _ = j.Flush(dst) // the error below says more
		return dst, fmt.Errorf("%s: the message is longer than %d octets", Part, maxDigits/2)
	}
	j.last, j.digits = p, append(j.digits, p.digits...)
	if p.number == p.total {
		dst, err = j.Flush(dst)
	}
	return dst, cmp.Or(lost, err)
}

// Waiting reports whether a message lacks parts. The caller should call Flush if
// the next does not come within a moment.
func (j *Joiner) Waiting() bool { return j.last.number != 0 }

// Flush ends the message that is under way, and appends the pages that it has
// so far. The error says what is missing.
func (j *Joiner) Flush(dst []pdu.Page) ([]pdu.Page, error) {
	if !j.Waiting() {
		return dst, nil
	}
	last, digits := j.last, j.digits
	*j = Joiner{}
	before := len(dst)
	dst, err := parseMessage(dst, digits)
	damage := Damage{Digits: append([]byte("01"), digits...), Octets: sentLength(digits), Pages: len(dst) - before}
	damage.StartOnly = last.number < last.total || len(damage.Digits) > 2*damage.Octets
	switch {
	case last.number < last.total:
		err = fmt.Errorf("%s: part %d of %d did not come", Part, last.number+1, last.total)
	case err == nil && damage.StartOnly && dst[before].Area == "" && len(bytes.Trim(damage.Digits[2*damage.Octets:], "0")) > 0:
		err = fmt.Errorf("%s: what follows the last page is no whole warning area", Part)
	case err == nil:
		return dst, nil
	}
	damage.error = err
	return dst, &damage
}
