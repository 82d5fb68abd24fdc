package salvage

import (
	"unicode"

	"cbd/pdu"
)

// A unit is a septet or a UTF-16 code unit.
type unit int32

// unknown stands for a unit of which some bits did not come.
const unknown unit = -1

// A cost is roughly how many bits of surprise a unit is to a reader of warnings.
type cost int

// An alphabet is a way to cut a page's content into units, and to judge them.
type alphabet struct {
	bits int
	// period is the fewest hex digits that hold a whole number of units.
	period int
	// plain is a coding that has this alphabet and nothing else.
	plain pdu.Coding
	// cost judges a unit after the one before. Random bits cost about as many as they are.
	cost func(before, u unit) cost
}

var (
	septets = alphabet{7, 14, 0x0f, septetCost}
	ucs2    = alphabet{16, 4, 0x48, ucs2Cost}
)

// alphabetsOf returns the alphabets that text in a coding may have (TS 23.038 clause 5).
// A page with a user data header has none here, since that can change the tables.
func alphabetsOf(c pdu.Coding) []alphabet {
	switch group := c >> 4; {
	case c >= 0x21 && c <= 0x23:
		return []alphabet{septets, ucs2}
	case c == 0x11, c&0xec == 0x48:
		return []alphabet{ucs2}
	case c&0xec == 0x44, group == 0x6, group == 0x7, group == 0x9, group == 0xd, group == 0xe, c&0xfc == 0xf4:
		return nil
	}
	return []alphabet{septets}
}

// shifted returns octets moved towards the start by a number of hex digits, which may be negative.
func shifted(octets []unit, by int) []unit {
	digit := func(i int) unit {
		if i < 0 || i >= 2*len(octets) || octets[i/2] == unknown {
			return unknown
		}
		return octets[i/2] >> (4 - i%2*4) & 0x0f
	}
	moved := make([]unit, len(octets))
	for i := range moved {
		if high, low := digit(2*i+by), digit(2*i+by+1); high == unknown || low == unknown {
			moved[i] = unknown
		} else {
			moved[i] = high<<4 | low
		}
	}
	return moved
}

// cut returns the units of size octets, starting at start.
func (a alphabet) cut(octets []unit, start, size int) []unit {
	units := make([]unit, size*8/a.bits)
	for i := range units {
		first, last := start+i*a.bits/8, start+(i*a.bits+a.bits-1)/8
		switch {
		case octets[first] == unknown || octets[last] == unknown:
			units[i] = unknown
		case a.bits == ucs2.bits:
			units[i] = octets[first]<<8 | octets[last]
		default:
			units[i] = (octets[first] | octets[last]<<8) >> (i * a.bits % 8) & 0x7f
		}
	}
	return units
}

// join is the reverse of cut.
func (a alphabet) join(units []unit) []byte {
	octets := make([]byte, (len(units)*a.bits+7)/8)
	for i, u := range units {
		first, last := i*a.bits/8, (i*a.bits+a.bits-1)/8
		if a.bits == ucs2.bits {
			octets[first], octets[last] = byte(u>>8), byte(u)
			continue
		}
		u <<= i * a.bits % 8
		octets[first] |= byte(u)
		octets[last] |= byte(u >> 8)
	}
	return octets
}

// A class is a group of septets that text uses alike.
type class uint8

const (
	lower class = iota
	upper
	digit
	space
	stop
	other
)

// classOf returns a septet's class, and what it costs to pick it from that class.
func classOf(s unit) (class, cost) {
	// These are the costs of a to z, averaged over the languages of Europe.
	const letters = "36553665377454368444567878"
	switch {
	case s >= 'a' && s <= 'z':
		return lower, cost(letters[s-'a'] - '0')
	case s >= 'A' && s <= 'Z':
		return upper, cost(letters[s-'A'] - '0')
	case s >= 0x04 && s <= 0x08, s == 0x0c, s == 0x0f, s == 0x1d, s == 0x1e, s >= 0x7b: // accented
		return lower, 7
	case s == 0x09, s == 0x0b, s == 0x0e, s == 0x10, s >= 0x12 && s <= 0x1a, s == 0x1c, s == 0x1f, s >= 0x5b && s <= 0x5e: // accented or Greek
		return upper, 7
	case s >= '0' && s <= '9':
		return digit, 3
	case s == ' ':
		return space, 0
	case s == '\n', s == '\r':
		return space, 4
	case s == '.', s == ',':
		return stop, 1
	case s == '!', s == ':', s == '-', s == '/', s == '\'', s == '?', s == '(', s == ')':
		return stop, 4
	}
	return other, 4
}

func septetCost(before, s unit) cost {
	if s == before && (s == '\r' || s == 0) {
		return 0 // padding
	}
	transitions := [...][other + 1]cost{
		// To lower, upper, digit, space, stop and other.
		lower: {0, 9, 10, 2, 4, 9},
		upper: {1, 1, 7, 3, 5, 9},
		digit: {8, 8, 1, 2, 3, 7},
		space: {1, 2, 4, 4, 7, 7},
		stop:  {4, 6, 4, 0, 6, 9},
		other: {4, 4, 4, 2, 5, 5},
	}
	from, _ := classOf(before)
	to, pick := classOf(s)
	if s == before {
		return max(transitions[from][to]+pick, 7) // shifted padding is a run of one character
	}
	return transitions[from][to] + pick
}

// oddUnit is the cost of a UTF-16 unit that a warning is unlikely to have.
const oddUnit cost = 22

func ucs2Cost(before, u unit) cost {
	r := rune(u)
	sameScript := before>>8 == u>>8
	switch {
	case u == before && (u == '\r' || u == 0 || u == 0x0d0d || u == 0xffff):
		return 0 // padding
	case r >= ' ' && r <= '~', r == '\n', r == '\r':
		return 7
	case r >= 0xa0 && r < 0x180, r >= 0x2010 && r <= 0x2026, r == '€':
		return 11
	case r >= 0x3000 && r <= 0x3002, r >= 0x3041 && r <= 0x30ff, r >= 0xff01 && r <= 0xff5e: // kana, and their punctuation
		return 9
	case r >= 0x4e00 && r <= 0x9fff, r >= 0xac00 && r <= 0xd7a3: // Han and Hangul
		return 13
	case r >= 0xd83c && r <= 0xd83e, r >= 0xdc00 && r <= 0xdfff && before>>10 == 0xd800>>10: // emoji
		return 13
	case r >= 0x2000 || !unicode.IsLetter(r) && !unicode.IsMark(r) && !unicode.IsPunct(r) || r < 0x180:
		return oddUnit
	case sameScript:
		return 7
	}
	return 13
}
