package modemsim

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"cbd/pdu"
)

// words is what follows the verb on a line of a script. It keeps the first mistake
// that it meets, so a command reads all that it takes and then checks once.
type words struct {
	rest    string
	options map[string][]string
	err     error
}

func (w *words) fail(format string, values ...any) {
	w.err = cmp.Or(w.err, fmt.Errorf(format, values...))
}

// next returns the next word, or "" at the end.
func (w *words) next() string {
	word := w.peek()
	w.rest = strings.TrimSpace(w.rest[len(word):])
	return word
}

func (w *words) peek() string {
	if end := strings.IndexFunc(w.rest, unicode.IsSpace); end >= 0 {
		return w.rest[:end]
	}
	return w.rest
}

// readOptions takes the words of the form key=value that come next.
func (w *words) readOptions() {
	w.options = map[string][]string{}
	for {
		key, value, ok := strings.Cut(w.peek(), "=")
		if !ok || key == "" || strings.Trim(key, "abcdefghijklmnopqrstuvwxyz-") != "" {
			return
		}
		w.options[key] = append(w.options[key], value)
		w.next()
	}
}

// every returns each value of an option that may be repeated.
func (w *words) every(key string) []string {
	values := w.options[key]
	delete(w.options, key)
	return values
}

func (w *words) has(keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return w.options[key] != nil })
}

// option returns the value of an option, or fallback if it is not given.
func (w *words) option(key, fallback string) string {
	values := w.every(key)
	if len(values) == 0 {
		return fallback
	}
	if len(values) > 1 {
		w.fail("%s is given twice", key)
	}
	return values[0]
}

// text returns the rest of the line. In double quotes, it may hold escapes like \n.
func (w *words) text() string {
	text := w.rest
	w.rest = ""
	if text == "" {
		w.fail("the text is missing")
	}
	if !strings.HasPrefix(text, `"`) {
		return text
	}
	text, err := strconv.Unquote(text)
	if err != nil {
		w.fail(`a text that starts with " must end with one, and write any other as \"`)
	}
	return text
}

// number reads a decimal number, or a hexadecimal one after "0x".
func (w *words) number(what, s string, most uint64) uint64 {
	base := 10
	digits, isHex := strings.CutPrefix(s, "0x")
	if isHex {
		base = 16
	}
	n, err := strconv.ParseUint(digits, base, 64)
	if err != nil || n > most {
		w.fail("%s must be a number from 0 to %d, not %.40q", what, most, s)
		return 0
	}
	return n
}

func (w *words) numberOption(key string, fallback, most uint64) uint64 {
	if !w.has(key) {
		return fallback
	}
	return w.number(key, w.option(key, ""), most)
}

// choice returns the place of s among names.
func (w *words) choice(what, s string, names ...string) int {
	i := slices.Index(names, s)
	if i < 0 {
		w.fail("%s must be one of %s, not %.40q", what, strings.Join(names, ", "), s)
	}
	return max(i, 0)
}

func (w *words) onOff(what, s string) bool { return w.choice(what, s, "off", "on") == 1 }

func (w *words) duration(what, s string) time.Duration {
	d, err := time.ParseDuration(s)
	if err != nil || d < 0 {
		w.fail("%s must be a time such as 500ms or 2s, not %.40q", what, s)
	}
	return d
}

func (w *words) channels(list string) pdu.Channels {
	channels, err := pdu.ParseChannels(list)
	w.err = cmp.Or(w.err, err)
	return channels
}

func (w *words) digits(what, s string, least, most int) string {
	if len(s) < least || len(s) > most || strings.Trim(s, "0123456789") != "" {
		w.fail("%s must be %d to %d digits, not %.40q", what, least, most, s)
	}
	return s
}

func (w *words) network(s string) pdu.Network { return pdu.Network(w.digits("the network", s, 5, 6)) }

// end returns the first mistake, counting anything that was left unread as one.
func (w *words) end() error {
	if len(w.options) > 0 {
		w.fail("there is no option %.40q here", slices.Sorted(maps.Keys(w.options))[0])
	}
	if w.rest != "" {
		w.fail("did not expect %.40q", w.rest)
	}
	return w.err
}

// then runs action, which has nothing to say, unless there was a mistake.
func (w *words) then(action func()) (string, error) {
	err := w.end()
	if err == nil {
		action()
	}
	return "", err
}
