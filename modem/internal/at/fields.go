package at

import (
	"encoding/hex"
	"strconv"
	"strings"
	"unicode/utf16"
)

// A field is one value in a modem's line, without its quotes.
type field struct {
	text   string
	quoted bool
}

// fields are the comma-separated values of a line (ITU-T V.250 5.7.3).
type fields []field

// maxFields is more than any line that matters has.
const maxFields = 32

// splitLine divides "+CREG: 1" into its name and the rest. The name is empty
// for a line that has none.
func splitLine(line string) (name, rest string) {
	name, rest, found := strings.Cut(line, ":")
	if stem := strings.TrimSuffix(name, " ERROR"); !found || len(stem) < 2 || nameLength(stem) != len(stem) {
		return "", line
	}
	return name, strings.TrimSpace(rest)
}

// nameLength returns the length of the extended command name that starts s.
func nameLength(s string) int {
	if s == "" || !onlyOf(s[:1], "+^#$%*!") {
		return 0
	}
	n := 1
	for n < len(s) && (s[n] >= 'A' && s[n] <= 'Z' || n > 1 && s[n] >= '0' && s[n] <= '9') {
		n++
	}
	return n
}

func splitFields(s string) fields {
	var all fields
	add := func(text string) {
		text = strings.TrimSpace(text)
		all = append(all, field{strings.Trim(text, `"`), strings.HasPrefix(text, `"`)})
	}
	start, quoted := 0, false
	for i := 0; i < len(s) && len(all) < maxFields; i++ {
		if s[i] == '"' {
			quoted = !quoted
		} else if s[i] == ',' && !quoted {
			add(s[start:i])
			start = i + 1
		}
	}
	add(s[start:])
	return all
}

// findFields returns the fields of the last of lines that has the given name.
func findFields(lines []string, name string) fields {
	var found fields
	for _, line := range lines {
		if lineName, rest := splitLine(line); lineName == name {
			found = splitFields(rest)
		}
	}
	return found
}

// at returns field i, or an empty one.
func (f fields) at(i int) field {
	if i >= 0 && i < len(f) {
		return f[i]
	}
	return field{}
}

// number returns field i as a decimal number, or -1.
func (f fields) number(i int) int {
	n, err := strconv.ParseUint(f.at(i).text, 10, 31)
	if err != nil {
		return -1
	}
	return int(n)
}

// fromUCS2 decodes a string as it is written under +CSCS="UCS2".
func fromUCS2(s string) (string, bool) {
	octets, err := hex.DecodeString(s)
	if err != nil || len(octets)%2 != 0 {
		return "", false
	}
	units := make([]uint16, len(octets)/2)
	for i := range units {
		units[i] = uint16(octets[2*i])<<8 | uint16(octets[2*i+1])
	}
	return string(utf16.Decode(units)), true
}

// toUCS2 is the reverse of fromUCS2, for ASCII.
func toUCS2(s string) string {
	octets := make([]byte, 2*len(s))
	for i := range len(s) {
		octets[2*i+1] = s[i]
	}
	return strings.ToUpper(hex.EncodeToString(octets))
}

// uncoded returns s decoded if it is the UCS2 form of a string made only of
// the characters in alphabet, and else s itself. Another program may change
// +CSCS at any time, so the string is a better guide than the setting.
func uncoded(s, alphabet string) string {
	if text, ok := fromUCS2(s); ok && onlyOf(text, alphabet) {
		return text
	}
	return s
}

const (
	decimalDigits = "0123456789"
	hexDigits     = decimalDigits + "ABCDEFabcdef"
	wordLetters   = decimalDigits + "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz -_."
)

func onlyOf(s, alphabet string) bool { return strings.Trim(s, alphabet) == "" }
