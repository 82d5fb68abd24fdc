package atlog

import (
	"encoding/hex"
	"fmt"
	"strings"
	"unicode"
)

// headerDigits is the length in hex of the shortest page.
const headerDigits = 12

// compact returns text without what people put between, around and after the
// octets of a page. What remains should be hex digits.
func compact(text string) string {
	for _, comment := range [...]string{" #", "\t#", " //"} {
		text, _, _ = strings.Cut(text, comment)
	}
	var digits strings.Builder
	for group := range strings.FieldsFuncSeq(text, isSeparator) {
		if len(group) > 2 && strings.EqualFold(group[:2], "0x") {
			if group = group[2:]; len(group) == 1 {
				digits.WriteByte('0')
			}
		}
		digits.WriteString(group)
	}
	return digits.String()
}

func isSeparator(r rune) bool {
	return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || strings.ContainsRune(`:,;-"'`, r)
}

func notHex(r rune) bool { return !unicode.Is(unicode.ASCII_Hex_Digit, r) }

func isHex(digits string) bool { return digits != "" && !strings.ContainsFunc(digits, notHex) }

// nearlyHex reports whether digits look like a page, sound or damaged.
func nearlyHex(digits string) bool {
	wrong := 0
	for _, r := range digits {
		if notHex(r) {
			wrong++
		}
	}
	return len(digits) >= headerDigits && wrong*6 <= len(digits)
}

// isIdentity reports whether digits are an IMSI, IMEI or ICCID, which modems
// give on a line of their own.
func isIdentity(digits string) bool {
	decimal := strings.Trim(strings.TrimRight(digits, "Ff"), "0123456789") == ""
	return decimal && len(digits) >= 14 && len(digits) <= 17 ||
		strings.HasPrefix(digits, "89") && len(digits) >= 18 && len(digits) <= 20 && isHex(digits)
}

func decodeHex(digits string) ([]byte, error) {
	for i, r := range digits {
		if notHex(r) {
			return nil, fmt.Errorf("octet %d: %q is not a hex digit", i/2+1, r)
		}
	}
	if len(digits)%2 != 0 {
		return nil, fmt.Errorf("octet %d: half of it is missing, as there are %d hex digits", len(digits)/2+1, len(digits))
	}
	return hex.DecodeString(digits)
}
