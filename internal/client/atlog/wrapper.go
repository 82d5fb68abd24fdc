package atlog

import "strings"

// A wrapper is what a logger puts around each line of a modem's output. No list of
// loggers is kept: the wrapper is whatever stood around the latest report, and the
// lines after it are unwrapped in the same way.
//
//	12:00:01 reply: ['+CBM: 88', 'C011…'] (3 ms)
//	└──── prefix ────┘                  └ suffix
type wrapper struct {
	prefix string
	// closer ends the quotation or bracket that the prefix opens, or is 0.
	closer byte
	// list says that further quotations may follow, each a line.
	list bool
	// open says that the closer has not come yet, so lines have no prefix until it does.
	open bool
	// suffix is what followed the report's fields, if it was not inside a closer.
	suffix string
}

// learnWrapper returns the wrapper of a line in which before precedes a report.
func learnWrapper(before string) wrapper {
	w, start := enclosure(before)
	// Earlier lines of the modem may share the line, and are no part of the prefix.
	end := len(before)
	if at, _ := nextLineEnd(before[start:]); at >= 0 || w.list {
		end = start
		if w.closer == 0 {
			end += at
		}
	}
	w.prefix = before[:end]
	return w
}

// enclosure finds the quotation or bracket that is open at the end of text, and
// returns where its content starts. For a list, that is in its first quotation.
func enclosure(text string) (w wrapper, start int) {
	var room [8]int
	brackets, listStart := room[:0], 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '(' || c == '[' || c == '{':
			brackets, listStart = append(brackets, i), 0
		case (c == ')' || c == ']' || c == '}') && len(brackets) > 0:
			brackets, listStart = brackets[:len(brackets)-1], 0
		case opensQuotation(text, i):
			if len(brackets) > 0 && closerOf(text[brackets[len(brackets)-1]]) != '}' &&
				strings.Trim(text[brackets[len(brackets)-1]+1:i], " bu") == "" {
				listStart = i + 1
			}
			length := quotationLength(text[i+1:], c)
			if length < 0 && listStart > 0 {
				return wrapper{closer: c, list: true}, listStart
			} else if length < 0 {
				return wrapper{closer: c}, i + 1
			}
			i += length + 1
		}
	}
	if len(brackets) == 0 {
		return wrapper{}, 0
	}
	last := brackets[len(brackets)-1]
	return wrapper{closer: closerOf(text[last])}, last + 1
}

func closerOf(opener byte) byte { return ")]}"[strings.IndexByte("([{", opener)] }

func isQuote(c byte) bool { return c == '"' || c == '\'' || c == '`' }

// opensQuotation tells a quotation mark from an apostrophe. Python writes b'…'.
func opensQuotation(text string, i int) bool {
	if !isQuote(text[i]) {
		return false
	}
	before := strings.TrimSuffix(strings.TrimSuffix(text[:i], "b"), "u")
	return before == "" || !isAlphanumeric(before[len(before)-1])
}

// quotationLength returns where in text the quotation ends, or -1. A mark that is
// escaped, doubled or followed by a word is part of the content.
func quotationLength(text string, quote byte) int {
	for i := 0; i < len(text); i++ {
		switch {
		case text[i] == '\\':
			i++
		case text[i] != quote:
		case i+1 < len(text) && text[i+1] == quote:
			i++
		default:
			if after := text[i+1:]; after == "" || !startsWithWord(after) && !isIn(`.!?\`, after[0]) || isNextField(after) {
				return i
			}
		}
	}
	return -1
}

func startsWithWord(text string) bool {
	i := skip(text, 0, isBlank)
	return i < len(text) && isAlphanumeric(text[i])
}

// isNextField reports whether text goes on as in ` port=ttyUSB2`.
func isNextField(text string) bool {
	name, isSpaced := strings.CutPrefix(text, " ")
	end := skip(name, 0, isAlphanumeric)
	return isSpaced && end < len(name) && name[end] == '='
}

// cutContent returns the modem's text at the start of what follows a prefix, and
// what lies after the closer.
func (w *wrapper) cutContent(text string) (content, after string) {
	var end int
	switch {
	case w.closer == 0:
		return strings.TrimSuffix(text, w.suffix), ""
	case isQuote(w.closer):
		if end = quotationLength(text, w.closer); end < 0 && !w.open {
			end = strings.LastIndexByte(text, w.closer)
		}
	default:
		end = unmatchedCloser(text, w.closer, w.open)
	}
	if w.open = end < 0; w.open {
		return text, ""
	}
	return text[:end], text[end+1:]
}

// unmatchedCloser returns the place of the last closing bracket that nothing in text opens, or -1.
func unmatchedCloser(text string, closer byte, open bool) int {
	opener, depth, found := "([{"[strings.IndexByte(")]}", closer)], 0, -1
	for i := range len(text) {
		switch {
		case text[i] == opener:
			depth++
		case text[i] == closer && depth > 0:
			depth--
		case text[i] == closer && (!open || !startsWithWord(text[i+1:])): // "1) Leave" closes nothing
			found = i
		}
	}
	return found
}

// nextItem returns what follows the opening mark of a list's next quotation. Its
// mark may be the other kind.
func (w *wrapper) nextItem(after string) (string, bool) {
	item := strings.TrimLeft(after, ", bu")
	if !w.list || item == "" || !isQuote(item[0]) {
		return after, false
	}
	w.closer = item[0]
	return item[1:], true
}

// A fit says how a line compares with the wrapper of the latest report.
type fit uint8

const (
	// bare is a line without the prefix, as all are where there is none.
	bare fit = iota
	// wrapped is a line that had the prefix.
	wrapped
	// foreign is a line that is not the modem's: it has the same kind of timestamp but
	// otherwise another prefix, or it stands outside the quotation marks or brackets.
	foreign
)

// cutPrefix removes from text a prefix that differs from the wrapper's only in its
// numbers, spacing, quotation marks and names of days and months.
func (w *wrapper) cutPrefix(text string) (string, fit) {
	model := strings.TrimLeft(w.prefix, " \t")
	if model == "" {
		return strings.TrimPrefix(text, w.prefix), bare
	}
	rest, numbers := strings.TrimLeft(text, " \t"), 0
	for model != "" && rest != "" {
		m, r := matchStart(model, rest, numbers > 0)
		if m == 0 {
			break
		}
		if isDigit(model[0]) {
			numbers++
		}
		if isQuote(model[0]) && len(model) == 1 && isQuote(w.closer) {
			w.closer = rest[0]
		}
		model, rest = model[m:], rest[r:]
	}
	const numbersInAClock = 3
	switch {
	case model == "", rest == "" && strings.Trim(model, " \t") == "":
		return rest, wrapped
	case numbers >= numbersInAClock:
		return text, foreign
	}
	return text, bare
}

// matchStart returns how many bytes at the start of a prefix and of a text match, or zeros.
func matchStart(model, text string, afterNumber bool) (int, int) {
	switch m, t := model[0], text[0]; {
	case isDigit(m) && isDigit(t):
		return skip(model, 0, isDigit), skip(text, 0, isDigit)
	case isBlank(m) && isBlank(t):
		end := skip(model, 0, isBlank)
		if end == len(model) { // any further spaces are the modem's
			return end, min(end, skip(text, 0, isBlank))
		}
		return end, skip(text, 0, isBlank)
	case m == '[' && t == '[', m == '(' && t == '(': // "[ 9.5]" and "[10.5]"
		return skip(model, 1, isBlank), skip(text, 1, isBlank)
	case isShortName(model) && isShortName(text):
		return len("Mon"), len("Mon")
	case m == t, isQuote(m) && isQuote(t), afterNumber && m == ':' && t == '-': // grep writes "12:" and "13-"
		return 1, 1
	}
	return 0, 0
}

// isShortName reports whether text starts like "Mon " or "Dec ".
func isShortName(text string) bool {
	return len(text) > 3 && isUpper(text[0]) && isLower(text[1]) && isLower(text[2]) && text[3] == ' '
}
