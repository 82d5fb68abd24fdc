package links

import (
	"slices"
	"strings"
)

const (
	maxPhoneDigits = 15 // E.164
	// minLongDigits divides full numbers from short codes.
	minLongDigits = 7
	// usualDigits is how many digits most countries' numbers have after their prefixes.
	usualDigits = 9
)

// A number is groups of digits in a row. It has at least one.
type number []group

func (n number) last() group { return n[len(n)-1] }
func (n number) start() int  { return n[0].start }
func (n number) end() int    { return n.last().end }

func (n number) fields() []string {
	fields := make([]string, len(n))
	for i, g := range n {
		fields[i] = g.digits
	}
	return fields
}

func (n number) digits() string {
	if len(n) == 1 {
		return n[0].digits
	}
	digits := make([]byte, 0, 2*maxPhoneDigits)
	for _, g := range n {
		digits = append(digits, g.digits...)
	}
	return string(digits)
}

// length counts the digits.
func (n number) length() (count int) {
	for _, g := range n {
		count += len(g.digits)
	}
	return count
}

func (n number) isLong() bool { return n.length() >= minLongDigits }

// shape gives the length of each group: "334" for 202-555-0143.
func (n number) shape() string {
	shape := make([]byte, len(n))
	for i, g := range n {
		shape[i] = '0' + byte(min(len(g.digits), 9))
	}
	return string(shape)
}

// has reports whether j stands between two of the groups.
func (n number) has(j joint) bool {
	return slices.ContainsFunc(n[1:], func(g group) bool { return g.joint == j })
}

// hasPrefix reports whether n starts with a plus sign or with 0, the usual trunk prefix.
func (n number) hasPrefix() bool { return n[0].plus || n[0].digits[0] == '0' }

// isInternational reports whether n starts with a plus sign, or with 00 in its place.
func (n number) isInternational() bool {
	return n[0].plus || strings.HasPrefix(n[0].digits, "00") && len(n[0].digits) > 2 && n[0].digits[2] != '0'
}

// significant counts the digits after the country code and the trunk prefix.
func (n number) significant() int {
	digits := strings.TrimLeft(n.digits(), "0")
	if n.isInternational() {
		digits = strings.TrimLeft(digits[len(countryCode(digits)):], "0")
	}
	return len(digits)
}

// countryCode returns the calling code that digits start with (ITU-T E.164).
func countryCode(digits string) string {
	const twoDigits = " 20 27 30 31 32 33 34 36 39 40 41 43 44 45 46 47 48 49 51 52 53 54 55 56 57 58" +
		" 60 61 62 63 64 65 66 81 82 84 86 90 91 92 93 94 95 98 "
	switch {
	case len(digits) < 2:
		return digits
	case digits[0] == '1', digits[0] == '7':
		return digits[:1]
	case inWordList(twoDigits, digits[:2]):
		return digits[:2]
	}
	return digits[:min(3, len(digits))]
}

// isAreaCode reports whether n has a prefix, and too few digits to be a full number.
func (n number) isAreaCode() bool {
	const longest = 5
	return n[0].meaning == unknown && n.hasPrefix() && n.significant() <= longest && !n.isEmergency()
}

// isNorthAmerican reports whether n is like 202-555-0143, with or without a 1 before it.
func (n number) isNorthAmerican() bool {
	if n[0].digits == "1" {
		n = n[1:]
	} else if n[0].plus {
		return false
	}
	return n.shape() == "334" && n[0].digits[0] >= '2' && !n.has(commaJoint)
}

// isComplete reports whether n has the form of a country whose numbers all have one length.
func (n number) isComplete() bool {
	switch shape, digits := n.shape(), n.digits(); {
	case !n[0].plus:
		return n.isNorthAmerican() || shape == "22222" && digits[0] == '0' && digits[1] != '0' // France
	case digits[0] == '1':
		return n.isNorthAmerican() || len(n) == 1 && n.significant() == 10
	case digits[0] == '7':
		return n.significant() == 10
	default:
		return inWordList(" 33 34 ", countryCode(digits)) && n.significant() == usualDigits
	}
}

// isEmergency reports whether n is a well-known short number, as 112, 9-1-1 or 116 117.
func (n number) isEmergency() bool {
	if n[0].plus || n[0].meaning != unknown || n.length() > len("116117") || !inWordList(" 3 111 5 32 6 33 ", n.shape()) ||
		n.has(dotJoint) || n.has(commaJoint) {
		return false
	}
	digits := n.digits()
	return inWordList(emergencyNumbers, digits) || inWordList(localEmergencyNumbers, digits)
}
