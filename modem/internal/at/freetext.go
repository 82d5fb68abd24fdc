package at

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"
)

// In text mode nothing marks the end of a body: it may hold line ends, and lines
// that read like the modem's. The framer therefore holds the text until it has
// the stated length, has outgrown the largest possible, or the port falls quiet.

const (
	pageSeptets = 93
	smsSeptets  = 160
	lineEnd     = "\r\n"
)

func (f *framer) holdsText() bool {
	return f.header.kind == bodyText || f.header.kind == bodySMSText
}

// heldLineEnded reports whether the held text could be complete as it stands.
func (f *framer) heldLineEnded() bool {
	return bytes.HasSuffix(f.held, []byte(lineEnd)) && len(f.held) > len(lineEnd)
}

func (f *framer) textLimit() int {
	if f.header.length > 0 {
		return f.header.length
	}
	return smsSeptets
}

// feedText consumes data up to its first LF, and returns the rest.
func (f *framer) feedText(data []byte) []byte {
	end := bytes.IndexByte(data, '\n') + 1
	if end == 0 {
		end = len(data)
	}
	f.held = append(f.held, data[:end]...)
	switch {
	case f.header.hex && isLineOfHex(f.held):
		f.endText(len(bytes.TrimRight(f.held, lineEnd)))
	case f.heldLineEnded():
		body := f.held[:len(f.held)-len(lineEnd)]
		if f.isWhole(body) {
			f.endText(len(body))
		} else if utf8.RuneCount(body) > f.textLimit() {
			f.cutText()
		}
	case len(f.held) > utf8.UTFMax*smsSeptets+len(lineEnd):
		f.cutText()
	}
	return data[end:]
}

// isWhole reports whether body has exactly the stated length, and not by chance.
func (f *framer) isWhole(body []byte) bool {
	length := f.header.length
	if length == 0 || utf8.RuneCount(body) != length && countSeptets(body) != length {
		return false
	}
	if f.header.kind == bodySMSText {
		return true
	}
	// A shorter text and the lines after it can add up to a page. Padding rules that out,
	// but a sender can fake it, and an SMS must never become part of a message.
	padded := bytes.HasSuffix(body, []byte("\r\r"))
	lines := strings.Split(string(body), lineEnd)
	for i := 1; i < len(lines); i++ {
		header, _ := f.parseHeader(strings.TrimSpace(lines[i]))
		switch {
		case header.kind != bodyNone && (!padded || !header.isBroadcast()):
			return false
		case padded, f.header.morePages:
		case lines[i] == "" && i == len(lines)-1, lines[i] != "" && f.endsText(lines[i], false, lines[i-1] == "", ""):
			return false
		}
	}
	return true
}

// isLineOfHex reports whether text is one whole line of hex, perhaps in quotes.
func isLineOfHex(text []byte) bool {
	const fewest = 8 // digits, unless a full line end follows: septets can be anything
	digits := bytes.Trim(text, hexWrapping)
	return len(digits) > 0 && onlyOf(string(digits), hexDigits) &&
		(bytes.HasSuffix(text, []byte(lineEnd)) || len(digits) >= fewest && text[len(text)-1] == '\n')
}

// countSeptets allows for the characters that take an escape (TS 23.038 6.2.1.1).
func countSeptets(text []byte) int {
	n := 0
	for _, r := range string(text) {
		if n++; strings.ContainsRune("^{}\\[~]|€\f", r) {
			n++
		}
	}
	return n
}

// quiet tells the framer that no more of the held text, or of a body, is coming.
func (f *framer) quiet() {
	switch {
	case f.awaitsBody():
		f.stopWaiting()
	case !f.holdsText(), len(bytes.TrimSpace(f.held)) > 0:
	case len(f.held) == 0:
		f.expect(frameHeader{})
	default:
		f.endText(0)
	}
	for len(bytes.TrimSpace(f.held)) > 0 {
		f.cutText()
	}
}

// cutText ends a text whose length does not tell: before the first line that is
// the modem's, or else at the last line end that the limit allows.
func (f *framer) cutText() {
	text := string(f.held)
	last, blank := -1, false
	for start := 0; start < len(text); {
		line, _, ended := strings.Cut(text[start:], lineEnd)
		before, next := strings.TrimRight(text[:start], lineEnd), start+len(line)+len(lineEnd)
		if line != "" && f.endsText(line, before == "", blank, text[min(next, len(text)):]) {
			// Two line ends before a header are those of an empty text and of the header.
			if before == "" && (start < 2*len(lineEnd) || !f.startsUnit(line)) {
				f.resumeText(line, min(next, len(text)))
			} else {
				f.endText(len(before))
			}
			return
		}
		// The first line is the body's however long it is: it may be hex.
		if ended && line != "" && (last < 0 || utf8.RuneCountInString(text[:start+len(line)]) <= f.textLimit()) {
			last = start + len(line)
		}
		start, blank = next, line == ""
	}
	if last < 0 {
		last = len(text)
	}
	f.endText(last)
}

// endsText decides whether a line within the limit of a text is the modem's.
// The modem puts an empty line before its own, except for the echo.
func (f *framer) endsText(line string, first, afterBlank bool, following string) bool {
	line = strings.TrimSpace(line)
	kind, waiting := classifyLine(line), f.sink.waiting()
	name, _ := splitLine(line)
	switch {
	case waiting != nil && line == waiting.line:
		return true
	case afterBlank && waiting != nil && (kind.isFinal() || name != "" && name == waiting.name):
		return true
	case f.header.kind == bodySMSText:
		// Anybody can send an SMS, and it may read like a report. With no length to tell, a
		// report counts if the modem could have printed it here. One in PDU form is out of
		// place in text mode, so it counts only if it ends beyond where the SMS could.
		header, _ := f.parseHeader(line)
		beyond := utf8.RuneCount(f.held)-len(lineEnd) > f.textLimit() && !strings.Contains(strings.TrimSpace(following), "\n")
		return isReport(name) && (beyond || afterBlank && (name != "+CBM" || header.fields != ""))
	case f.startsUnit(line):
		return true
	case first:
		return afterBlank && (kind.isFinal() || looksUnsolicited(line))
	case !afterBlank:
		return line == "RING" || name != "" && kind == lineNotice
	}
	return looksUnsolicited(line)
}

// startsUnit reports whether line is the header of a broadcast or an SMS.
func (f *framer) startsUnit(line string) bool {
	header, _ := f.parseHeader(line)
	return header.kind != bodyNone
}

// endText delivers the first n held bytes as the body, and reads the rest again.
func (f *framer) endText(n int) {
	header, rest := f.header, slices.Clone(f.held[n:])
	f.header = frameHeader{}
	switch {
	case header.kind == bodySMSText:
		f.sink.shortMessage(header.name)
		if header.length == 0 && bytes.Contains(append([]byte(lineEnd), f.held[:n]...), []byte(lineEnd+lineEnd)) {
			f.sink.doubt(signHidden)
		}
	case n == 0 && header.hex:
		f.sink.lost(header, errNoBody)
	default:
		f.sink.text(header, f.held[:n])
	}
	f.held = f.held[:0]
	f.feed(rest)
}

// resumeText passes on a modem's line that came before any text, and goes on
// waiting with what is held from next onwards.
func (f *framer) resumeText(line string, next int) {
	rest := slices.Clone(f.held[next:])
	f.held = f.held[:0]
	f.otherLine(strings.TrimSpace(line))
	f.feed(rest)
}
