package atlog

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// startsLineEnd holds the first bytes of the ways to write a line end. "␊" starts with 0xe2.
var startsLineEnd = [256]bool{'<': true, '[': true, '{': true, '\\': true, '^': true, '#': true, '&': true, 0xe2: true}

// nextLineEnd finds the first line end that text spells out. It returns its place,
// or -1, and its length.
func nextLineEnd(text string) (at, length int) {
	for i := range len(text) {
		if startsLineEnd[text[i]] {
			if length, _ := lineEnd(text[i:]); length > 0 {
				return i, length
			}
		}
	}
	return -1, 0
}

// endsInLineEnd reports whether the last thing in text is a spelt-out line end.
func endsInLineEnd(text string) bool {
	for {
		at, length := nextLineEnd(text)
		if at < 0 || at+length == len(text) {
			return at >= 0
		}
		text = text[at+length:]
	}
}

// lineEnd reads a line end that is spelt out at the start of text.
func lineEnd(text string) (length int, end string) {
	switch text[0] {
	case '<', '[', '{':
		return namedLineEnd(text, 1, ">]}"[strings.IndexByte("<[{", text[0]):][:1])
	case '\\':
		// Each layer of quoting doubles the backslashes, but one "\\n" is no line end.
		if strings.HasPrefix(text, `\\r\\n`) {
			return len(`\\r\\n`), "\r\n"
		}
		return spelling(text, `\r`, "\r", `\n`, "\n", `\x0d`, "\r", `\x0a`, "\n", `\u000d`, "\r", `\u000a`, "\n", `\015`, "\r", `\012`, "\n")
	case '^': // cat -A ends a line with "$"
		return spelling(text, "^M$", "\r\n", "^M", "\r", "^J", "\n")
	case '#': // rsyslog; alone, "#012" may well be the number of something
		if strings.HasPrefix(text, "#015#015") {
			return len("#015"), "\r"
		}
		return spelling(text, "#015#012", "\r\n")
	case '&':
		if strings.HasPrefix(text, "&lt;") {
			return namedLineEnd(text, len("&lt;"), "&gt;")
		}
		return spelling(text, "&#13;", "\r", "&#10;", "\n", "&#xD;", "\r", "&#xA;", "\n")
	}
	return spelling(text, "␍", "\r", "␊", "\n", "␤", "\n", "↵", "\n", "⏎", "\n")
}

// namedLineEnd reads a name such as CR, which starts at start and ends with closer.
func namedLineEnd(text string, start int, closer string) (length int, end string) {
	const longest = len("CRLF")
	name := text[start:skip(text[:min(len(text), start+longest)], start, isAlphanumeric)]
	if len(name) < 2 || !strings.HasPrefix(text[start+len(name):], closer) {
		return 0, ""
	}
	matched, end := spelling(name, "CRLF", "\r\n", "CR", "\r", "LF", "\n", "LN", "\n", "BR", "\n", "0D", "\r", "0A", "\n", "0x0D", "\r", "0x0A", "\n")
	if matched != len(name) || end == "\n" && strings.EqualFold(name, "BR") && closer != ">" {
		return 0, ""
	}
	return start + len(name) + len(closer), end
}

// spelling takes pairs of a spelling and its meaning, and returns the length and
// meaning of the first that starts text. Case counts only in "\n", "^M" and their like.
func spelling(text string, pairs ...string) (length int, meaning string) {
	for i := 0; i < len(pairs); i += 2 {
		if written := pairs[i]; strings.HasPrefix(text, written) || (len(written) > 2 || isAlphanumeric(written[0])) && hasPrefixFold(text, written) {
			return len(written), pairs[i+1]
		}
	}
	return 0, ""
}

// unescape undoes spelt-out line ends and backslash escapes. A number after a
// backslash is in the given base: ModemManager writes decimal, and others octal.
func unescape(text string, base int) string {
	var plain strings.Builder
	done := 0
	for i := 0; i < len(text); {
		if !startsLineEnd[text[i]] {
			i++
			continue
		}
		length, meaning := backslashEscape(text[i:], base)
		if length == 0 {
			length, meaning = lineEnd(text[i:])
		}
		if length == 0 {
			i++
			continue
		}
		plain.Grow(len(text) - done)
		plain.WriteString(text[done:i])
		plain.WriteString(meaning)
		i += length
		done = i
	}
	if done == 0 {
		return text
	}
	plain.WriteString(text[done:])
	return plain.String()
}

// backslashEscape reads an escape other than a plain line end at the start of text.
func backslashEscape(text string, base int) (length int, meaning string) {
	const numbered = len(`\123`)
	switch {
	case len(text) < 2 || text[0] != '\\', text[1] == 'r', text[1] == 'n', strings.HasPrefix(text, `\\r\\n`):
		return 0, ""
	case isQuote(text[1]), text[1] == '/':
		return 2, text[1:2]
	case isDigit(text[1]) && len(text) >= numbered:
		if octet, err := strconv.ParseUint(text[1:numbered], base, 8); err == nil {
			return numbered, string([]byte{byte(octet)})
		}
	}
	r, multibyte, rest, err := strconv.UnquoteChar(text, 0)
	switch {
	case err != nil:
		return 0, ""
	case multibyte:
		return len(text) - len(rest), string(utf8.AppendRune(nil, r))
	}
	return len(text) - len(rest), string([]byte{byte(r)})
}
