package at

import (
	"slices"
	"strings"
	"unicode"

	"cbd/internal/vendorlines"
)

// isReport reports whether a line of this name brings a broadcast, or news of one.
func isReport(name string) bool {
	switch name {
	case "+CBM", "+CBMI", "+XETWPRIWARN", "+XETWSECWARN", "+ETWS", vendorlines.Primary, vendorlines.WithArea, vendorlines.Part:
		return true
	}
	return false
}

// looksUnsolicited tells a line that a modem has printed after a text from a further
// paragraph of the text, such as "*URGENT: leave now". A modem's values are numbers,
// strings in quotes and single words, and most of its names start with "+" or "^".
func looksUnsolicited(line string) bool {
	switch kind := classifyLine(line); {
	case kind.isFinal():
		return false
	case kind != lineUnknown && kind != lineNamed:
		return true
	}
	name, rest := splitLine(line)
	usualPrefix := strings.HasPrefix(line, "+") || strings.HasPrefix(line, "^")
	if name == "" {
		return usualPrefix && len(line) > len("+X") && nameLength(line) == len(line)
	}
	values := splitFields(rest)
	hasWords := slices.ContainsFunc(values, func(f field) bool { return !f.quoted && strings.Contains(f.text, " ") })
	if usualPrefix {
		// The standard's own names start with "+C", and some have values such as ME PDN ACT 1.
		return !hasWords || strings.HasPrefix(name, "+C") && !strings.ContainsFunc(rest, unicode.IsLower)
	}
	first := values.at(0)
	return !hasWords && (values.number(0) >= 0 || first.quoted) && (len(values) > 1 || len(first.text) == 1)
}
