package atlog

import (
	"regexp"
	"strings"
	"sync"

	"cbd/internal/vendorlines"
)

// A reportKind says what a modem's report, or a command, means for the lines after it.
type reportKind uint8

const (
	noReport    reportKind = iota
	broadcast              // a page follows, in hex or as text
	primary                // an ETWS primary notification, in the fields
	part                   // part of a message, in the fields
	stored                 // a stored broadcast or SMS follows
	sms                    // an SMS follows
	storeChoice            // names the store that +CMGR reads
)

func (k reportKind) isBroadcast() bool { return k >= broadcast && k <= stored }

// reportNames is searched in order.
var reportNames = [...]struct {
	name string
	kind reportKind
	// signs are those that may follow the name.
	signs string
}{
	{"+CBM", broadcast, ":"}, {"+XETWSECWARN", broadcast, ":"}, {vendorlines.WithArea, broadcast, ":"},
	{vendorlines.Primary, primary, ":"}, {vendorlines.Part, part, ":"},
	{"+CMGR", stored, ":"}, {"+CMGL", stored, ":"},
	{"+CMT", sms, ":"}, {"+CDS", sms, ":"}, {"+CMGS", sms, "="}, {"+CMGW", sms, "="}, {"+CMGC", sms, "="},
	{"+CPMS", storeChoice, ":="}, {"+CBMI", storeChoice, ":"}, {"+CMTI", storeChoice, ":"},
}

// A report is where a line names one: at start, with what follows the colon at fields.
type report struct {
	kind          reportKind
	start, fields int
}

// findReport returns the first report in text, wherever it stands.
func findReport(text string) report {
	for end := 0; ; {
		plus := strings.IndexByte(text[end:], '+')
		if plus < 0 {
			return report{}
		}
		start := end + plus
		end = skip(text, start+1, isLetter)
		name, sign := text[start:end], skip(text, end, isBlank)
		if sign == len(text) || strings.HasPrefix(text[sign:], "=?") {
			continue
		}
		for _, known := range &reportNames {
			if len(name) == len(known.name) && isIn(known.signs, text[sign]) && strings.EqualFold(name, known.name) {
				return report{known.kind, start, sign + 1}
			}
		}
	}
}

// findBroadcast returns the start of the first report in text that may be of a broadcast, or -1.
func findBroadcast(text string) int {
	for done := 0; ; {
		r := findReport(text[done:])
		switch {
		case r.kind == noReport:
			return -1
		case r.kind.isBroadcast():
			return done + r.start
		}
		done += r.fields
	}
}

// cutFields divides what follows a report's colon into its fields, which are words
// or numbers with commas between them, and whatever comes after those.
func cutFields(tail string) (fields, rest string) {
	isField := func(c byte) bool { return isAlphanumeric(c) || c == '"' }
	for end := 0; ; {
		end = skip(tail, skip(tail, end, isBlank), isField)
		comma := skip(tail, end, isBlank)
		if comma == len(tail) || tail[comma] != ',' || skip(tail, comma+1, isBlank) == len(tail) {
			return tail[:end], tail[end:]
		}
		end = comma + 1
	}
}

// isTextMode reports whether the fields of +CBM are a page's header, though perhaps
// a damaged one. A length may have the page or a table's other columns after it.
func isTextMode(fields string) bool {
	numbers := 0
	for field := range strings.SplitSeq(fields, ",") {
		if field = strings.Trim(field, ` "`); field != "" && len(field) < headerDigits && skip(field, 0, isDigit) == len(field) {
			numbers++
		}
	}
	return numbers > 2
}

// storedFields matches those of a stored broadcast in text mode, or else a length.
var storedFields = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\s*(?:"[^"]*"((?:, *\d+){5})|.*,\s*(\d+))\s*$`)
})

// isChatter reports whether a line is a command, a reply or a report of something else.
func isChatter(text string) bool {
	text = strings.TrimSpace(text)
	switch text {
	case "":
		return false
	case "RING", "RDY", "NO CARRIER", "POWERED DOWN", "SMS DONE", "PB DONE", "SMS Ready", "Call Ready":
		return true
	}
	switch {
	case isIn("+^#$%*", text[0]):
		name := skip(text, 1, func(c byte) bool { return isUpper(c) || isDigit(c) || c == ' ' })
		if name == 1 && text[0] == '+' {
			name = skip(text, 1, isLower)
		}
		return name > 1 && name < len(text) && isLetter(text[1]) && text[name] == ':'
	case hasPrefixFold(text, "AT"):
		rest := text[len("AT"):]
		return rest == "" || isIn("+&^#$%*!", rest[0]) || isIn("EIVZeivz", rest[0]) && len(rest) <= 2 && skip(rest, 1, isDigit) == len(rest)
	}
	return strings.EqualFold(text, "OK") || strings.EqualFold(text, "ERROR")
}

// namesCommand reports whether text has something like "+CRSM:" or "+CSIM=" anywhere.
func namesCommand(text string) bool {
	for i := range len(text) {
		if text[i] == '+' || text[i] == '^' {
			if end := skip(text, i+1, isUpper); end-i > 2 && end < len(text) && isIn(":=", text[end]) {
				return true
			}
		}
	}
	return false
}
