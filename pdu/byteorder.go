package pdu

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
)

// UCS-2 is big-endian (TS 23.038 6.2.3), but some senders write it little-endian,
// after a byte order mark. Only the first page has the mark, and that page may
// be missing, so the characters themselves are weighed too.

const (
	byteOrderMark = 0xfeff
	// swappedMark and swappedCR are little-endian units that were read as big-endian.
	swappedMark = 0xfffe
	swappedCR   = 0x0d00

	// clearLead is by how much one reading must be the likelier, in the bits that
	// surprise counts, to overrule the standard or a mark. Six Latin letters do it.
	clearLead = 48
)

// units are 16-bit code units of text.
type units []uint16

// appendUnits appends the big-endian units in data, less a stray last octet.
func appendUnits(dst units, data []byte) units {
	for ; len(data) >= 2; data = data[2:] {
		dst = append(dst, binary.BigEndian.Uint16(data))
	}
	return dst
}

// without returns u less the units at its end that are padding.
func (u units) without(padding func(rune) bool) units {
	for len(u) > 0 && padding(rune(u[len(u)-1])) {
		u = u[:len(u)-1]
	}
	return u
}

// isEitherPadding allows for both byte orders, since a little-endian text may
// have been padded by its author or by the network.
func isEitherPadding(r rune) bool { return isPadding(r) || r == swappedCR }

// swap changes the byte order of u in place, and returns it without its padding.
func (u units) swap() units {
	u = u.without(isEitherPadding)
	for i := range u {
		u[i] = bits.ReverseBytes16(u[i])
	}
	return u
}

// textOctets returns the UCS-2 text of a page, after any language prefix.
func (p part) textOctets() []byte {
	data := p.userData()
	if p.page.Coding == codingPrefixedUCS2 {
		return data[min(prefixOctets, len(data)):]
	}
	return data
}

func (p part) isUCS2() bool { return p.page != nil && p.alphabet == alphabetUCS2 }

// mark returns the byte order mark that starts the page, or 0. It may follow a
// language prefix or stand in its place.
func (p part) mark() uint16 {
	if !p.isUCS2() {
		return 0
	}
	for _, data := range [...][]byte{p.textOctets(), p.userData()} {
		if len(data) < 2 {
			continue
		}
		if unit := binary.BigEndian.Uint16(data); unit == byteOrderMark || unit == swappedMark {
			return unit
		}
	}
	return 0
}

// settleByteOrder decides for each run of pages from one mark to the next.
func settleByteOrder(parts []part) {
	for len(parts) > 0 {
		end := 1
		for end < len(parts) && parts[end].mark() == 0 {
			end++
		}
		littleEndian := isLittleEndian(parts[:end])
		for i := range end {
			parts[i].littleEndian = littleEndian
		}
		parts = parts[end:]
	}
}

func isLittleEndian(run []part) bool {
	lead := 0
	for _, p := range run {
		if p.isUCS2() {
			var room [contentSize / 2]uint16
			lead += littleEndianLead(appendUnits(room[:0], p.textOctets()))
		}
	}
	switch run[0].mark() {
	case byteOrderMark:
		return false
	case swappedMark:
		return lead > -clearLead
	}
	return lead >= clearLead
}

// littleEndianLead returns by how many bits u is likelier to be little-endian
// than big-endian. It changes u.
func littleEndianLead(u units) int {
	if len(u) > 0 && u[0] == swappedMark {
		u = u[1:]
	}
	lead := 0
	text := u.without(isEitherPadding)
	if slices.Contains(u[len(text):], swappedCR) {
		lead = clearLead
	}
	lead += surprise(text)
	return lead - surprise(text.swap())
}

// surprise estimates how many bits it takes to spell out u as a text in a living
// language. Such a text keeps to ASCII and to one block of 256 characters, or to
// the East Asian blocks. With its octets swapped it is scattered over all of them.
func surprise(u units) int {
	total, lastBlock := 0, uint16(0)
	for i := 0; i < len(u); i++ {
		r, block := rune(u[i]), u[i]>>8
		switch {
		case i > 0 && u[i] == u[i-1]: // a row of one character says no more than the first
			continue
		case r >= ' ' && r <= '~', r == '\n', r == '\r':
			total += 6
			continue
		case i+1 < len(u) && utf16.DecodeRune(r, rune(u[i+1])) != unicode.ReplacementChar:
			total += 20
			i++
			continue
		case r < 0xa0, r >= 0xd800 && r <= 0xf8ff: // controls, half a pair, and private use
			total += 28
		case block == lastBlock:
			total += 7
		case block <= 0x01, block == 0x20, block == 0x30, block == 0xff: // accents, punctuation and kana
			total += 12
		case r >= 0x4e00 && r <= 0x9fff, r >= 0xac00 && r <= 0xd7a3: // Han and Hangul
			total += 15
		default:
			total += 22
		}
		lastBlock = block
	}
	return total
}

// unswap mends a text that starts with a little-endian mark and that something
// else has decoded as big-endian. It returns any other text as it is.
func unswap(text string) string {
	if !strings.HasPrefix(text, string(rune(swappedMark))) {
		return text
	}
	u := units(utf16.Encode([]rune(text)))
	if littleEndianLead(slices.Clone(u)) <= -clearLead {
		return text
	}
	return string(utf16.Decode(u.swap()))
}
