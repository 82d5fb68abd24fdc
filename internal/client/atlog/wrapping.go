package atlog

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A record is a line of a log, taken apart into what a logger added and what
// the modem said.
type record struct {
	prefix, text string
	// speaker is the modem, port or program that the line is from, if it says.
	speaker string
	// sent marks a command to the modem, and ignored a logger's own remark.
	sent, ignored bool
	// escaped marks text that may hold line ends; a fragment is such a text that
	// can start and stop anywhere in a line.
	escaped, fragment bool
}

type wrappings struct {
	colour, trace, modemManager, ofono, managerRemark, stamp, program, arrow, label, escape, literal *regexp.Regexp
}

var wrapping = sync.OnceValue(func() wrappings {
	const (
		clock = `\d\d?:\d\d:\d\d(?:[.,:]\d+)?(?: ?[AP]M)?(?:Z| ?[+-]\d\d:?\d\d| [A-Z]{3,4}\b)?`
		day   = `(?:[A-Z][a-z]{2} )?(?:\d{4}[-/.]\d\d[-/.]\d\d|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d-\d\d|\pL{3} +\d\d?)`
	)
	return wrappings{
		colour:        regexp.MustCompile(`\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\a\x1b]*(?:\a|\x1b\\))|\x{feff}`),
		trace:         regexp.MustCompile(`\d{4}-\d\d-\d\dT[\d:.]+Z (\S+) ([<>#])(?: (.*))?$`),
		modemManager:  regexp.MustCompile(`[\[(]([^\s\[\]()]+)[\])]:? (<--|-->) '(.*)'\s*$`),
		ofono:         regexp.MustCompile(`ofonod(?:\[\d+\])?: (\w+: )?([<>]) (.*)$`),
		managerRemark: regexp.MustCompile(`(?:ModemManager|ofonod)(?:\[\d+\])?: |<(?:debug|dbg|info|inf|msg|warn|wrn)> |^<<<<<<|^>>>>>>`),
		stamp:         regexp.MustCompile(`^\s*(?:(?:(?:` + day + `[T _,]+)?` + clock + `|\d{10}\.\d+)(?::?\s+|:?$)|\[[^\]]{1,60}\]:?\s*)`),
		program:       regexp.MustCompile(`^(?:[\w.-]+ )?([\w./@()-]+)\[\d+\]: ?`),
		arrow:         regexp.MustCompile(`^(?:(?:<{1,3}-{0,2}|-{1,2}>|>{1,3}|\||(?i:[rt]x:?))\s+)`),
		label:         regexp.MustCompile(`^(?:[\w.-]+ )?[\w./-]*[g-wyzG-WYZ][\w./-]*(?: \d+)? ?[:=] *`),
		escape:        regexp.MustCompile(`<CR>|<LF>|\\r|\\n|\^M`),
		literal:       regexp.MustCompile(`^b?['"](.*)['"]\s*$`),
	}
})

func unwrap(text string) record {
	w := wrapping()
	if strings.ContainsAny(text, "\x1b\ufeff") {
		text = w.colour.ReplaceAllString(text, "")
	}
	// Copying through a web page or an editor changes spaces and accents.
	if utf8.ValidString(text) {
		text = norm.NFC.String(strings.ReplaceAll(text, "\u00a0", " "))
	}
	// Most lines are spared the costlier expressions.
	if strings.ContainsAny(text, "<>#") || strings.Contains(text, "]: ") {
		if r, ok := unwrapTraffic(text); ok {
			return r
		}
	}
	r := cutPrefix(text)
	if strings.ContainsAny(r.text, `<\^`) && w.escape.MatchString(r.text) {
		if quoted := w.literal.FindStringSubmatch(r.text); quoted != nil {
			r.text = quoted[1]
		}
		r.text, r.escaped = unescape(strings.ReplaceAll(r.text, "^M", "\r"), 8), true
	}
	return r
}

// unwrapTraffic reads the logs that say which way each line went.
func unwrapTraffic(text string) (record, bool) {
	w := wrapping()
	if m := w.trace.FindStringSubmatch(text); m != nil {
		return record{speaker: m[1], text: unescape(m[3], 8), escaped: true, sent: m[2] == ">", ignored: m[2] == "#"}, true
	}
	if m := w.modemManager.FindStringSubmatch(text); m != nil {
		return record{speaker: m[1], text: unescape(m[3], 10), fragment: true, sent: m[2] == "-->"}, true
	}
	if m := w.ofono.FindStringSubmatch(text); m != nil {
		return record{speaker: "ofonod " + m[1], text: unescape(m[3], 8), fragment: true, sent: m[2] == ">"}, true
	}
	// The rest of their output includes hex of other protocols.
	return record{ignored: true}, w.managerRemark.MatchString(text)
}

// cutPrefix sets aside timestamps, a program's name and an arrow.
func cutPrefix(text string) record {
	w := wrapping()
	r := record{text: text}
	for range 6 {
		prefix := w.stamp.FindString(r.text)
		if m := w.program.FindStringSubmatch(r.text); m != nil {
			prefix, r.speaker = m[0], m[1]
		} else if prefix == "" {
			prefix = w.arrow.FindString(r.text)
		}
		if prefix == "" {
			break
		}
		r.text = r.text[len(prefix):]
	}
	r.prefix = text[:len(text)-len(r.text)]
	return r
}

// cutLike removes from text a prefix that differs from model only in its
// numbers and spacing. It is how a prefix of unknown form is learnt.
func cutLike(model, text string) (string, bool) {
	const digits, spaces = "0123456789", " \t"
	for model != "" {
		switch {
		case text == "":
			return "", strings.Trim(model, spaces) == ""
		case isIn(digits, model[0]) && isIn(digits, text[0]):
			model, text = strings.TrimLeft(model, digits), strings.TrimLeft(text, digits)
		case isIn(spaces, model[0]) && isIn(spaces, text[0]):
			if model, text = strings.TrimLeft(model, spaces), text[1:]; model != "" {
				text = strings.TrimLeft(text, spaces)
			}
		case model[0] == text[0]:
			model, text = model[1:], text[1:]
		default:
			return "", false
		}
	}
	return text, true
}

func isIn(set string, c byte) bool { return strings.IndexByte(set, c) >= 0 }

// unescape undoes <CR>, <LF> and backslash escapes. A number after a backslash
// is in the given base: ModemManager writes decimal, and others octal.
func unescape(text string, base int) string {
	text = strings.ReplaceAll(strings.ReplaceAll(text, "<CR>", "\r"), "<LF>", "\n")
	var plain []byte
	for {
		start := strings.IndexByte(text, '\\')
		if start < 0 {
			return string(plain) + text
		}
		plain, text = append(plain, text[:start]...), text[start:]
		if octet, err := strconv.ParseUint(text[1:min(4, len(text))], base, 8); err == nil && len(text) >= 4 {
			plain, text = append(plain, byte(octet)), text[4:]
			continue
		}
		r, multibyte, rest, err := strconv.UnquoteChar(text, '\'')
		switch {
		case err != nil:
			plain, text = append(plain, '\\'), text[1:]
		case multibyte:
			plain, text = utf8.AppendRune(plain, r), rest
		default:
			plain, text = append(plain, byte(r)), rest
		}
	}
}
