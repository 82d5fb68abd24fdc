package atlog

import "strings"

// Logs are read a byte at a time, with these, because regular expressions and the
// unicode package are several times too slow for the common lines.

func isDigit(c byte) bool        { return c >= '0' && c <= '9' }
func isUpper(c byte) bool        { return c >= 'A' && c <= 'Z' }
func isLower(c byte) bool        { return c >= 'a' && c <= 'z' }
func isLetter(c byte) bool       { return isLower(c | ('a' - 'A')) }
func isAlphanumeric(c byte) bool { return isDigit(c) || isLetter(c) }
func isBlank(c byte) bool        { return c == ' ' || c == '\t' }

func isIn(set string, c byte) bool { return strings.IndexByte(set, c) >= 0 }

// hexDigits is a table because a comparison would be mispredicted at every other digit.
var hexDigits = [256]bool{
	'0': true, '1': true, '2': true, '3': true, '4': true, '5': true, '6': true, '7': true, '8': true, '9': true,
	'A': true, 'B': true, 'C': true, 'D': true, 'E': true, 'F': true,
	'a': true, 'b': true, 'c': true, 'd': true, 'e': true, 'f': true,
}

func isHexDigit(c byte) bool { return hexDigits[c] }

// skip returns the first place in text from i whose byte is not wanted.
func skip(text string, i int, wanted func(byte) bool) int {
	for i < len(text) && wanted(text[i]) {
		i++
	}
	return i
}

// skipBack returns the first place of the wanted bytes that end at i.
func skipBack(text string, i int, wanted func(byte) bool) int {
	for i > 0 && wanted(text[i-1]) {
		i--
	}
	return i
}

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}
