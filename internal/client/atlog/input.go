package atlog

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
)

const (
	// maxLine allows for the longest message, 9600 octets, written as "0x00, ".
	maxLine = 64 << 10
	// chunkSize is how much is read at once, and sampleSize how much of it tells the encoding.
	chunkSize, sampleSize = 32 << 10, 4 << 10
	// patience is how long a live source may be silent within one body.
	patience = time.Second
)

var errEndless = errors.New("longer than 64 KiB")

// An input is a log as UTF-8, whatever it was saved as.
type input struct {
	*bufio.Reader
	failure    error
	hasFeeds   bool
	feeds, crs int
}

func newInput(r io.Reader) *input {
	in := &input{Reader: bufio.NewReaderSize(r, chunkSize)}
	_, in.failure = in.Peek(4)
	start, _ := in.Peek(min(in.Buffered(), sampleSize))
	in.hasFeeds = bytes.IndexByte(start, '\n') >= 0
	if order, ok := utf16Order(start); ok && in.failure == nil {
		in.Reader = bufio.NewReaderSize(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(in.Reader), chunkSize)
	}
	return in
}

// utf16Order recognises UTF-16 by its byte-order mark or, since a log is mostly
// ASCII, by a zero in most even bytes or most odd ones, but not both.
func utf16Order(start []byte) (unicode.Endianness, bool) {
	if bytes.HasPrefix(start, []byte{0xff, 0xfe}) || bytes.HasPrefix(start, []byte{0xfe, 0xff}) {
		return unicode.LittleEndian, true // the mark overrides this
	}
	var zeros [2]int
	for i, c := range start {
		if c == 0 {
			zeros[i%2]++
		}
	}
	if excess := zeros[0] - zeros[1]; excess > 0 {
		return unicode.BigEndian, excess*4 > len(start)
	}
	return unicode.LittleEndian, (zeros[1]-zeros[0])*4 > len(start)
}

// next returns as much as can be had without waiting, and at least one byte.
func (in *input) next() (string, error) {
	if in.failure != nil && in.Buffered() == 0 {
		return "", in.failure
	}
	if _, err := in.Peek(1); err != nil {
		return "", err
	}
	chunk, _ := in.Peek(in.Buffered()) // neither this nor Discard can fail
	_, _ = in.Discard(len(chunk))
	return string(chunk), nil
}

// count notes the end of a piece.
func (in *input) count(end byte) {
	switch end {
	case '\n':
		in.feeds++
	case '\r':
		in.crs++
	}
}

// line returns the line of the next byte as an editor counts it: CR ends a line
// only in a file without LF.
func (in *input) line() int {
	if in.hasFeeds || in.feeds > 0 {
		return in.feeds + 1
	}
	return in.crs + 1
}

// A piece is the text up to a CR or LF. Both count, one at a time, because in
// text mode they are also part of a page.
type piece struct {
	text string
	end  byte // 0 at the end of the log
	// endless marks a piece past maxLine, whose text is dropped.
	endless bool
}

// A splitter cuts bytes into pieces. The zero value is ready.
type splitter struct {
	text     []byte
	dropping bool
}

// cut returns the next piece and the text after it. If text ends no piece, cut
// keeps it for the next call and returns false.
func (s *splitter) cut(text string) (p piece, rest string, ok bool) {
	end := skip(text, 0, func(c byte) bool { return c > '\r' || c != '\r' && c != '\n' })
	part := text[:end]
	if end > 0 && strings.IndexByte(part, 0) >= 0 { // a serial port gives NUL as it is plugged in
		part = strings.ReplaceAll(part, "\x00", "")
	}
	switch {
	case s.dropping:
		part = ""
	case len(s.text)+len(part) > maxLine:
		s.text, s.dropping = nil, true
		return piece{endless: true}, text[end:], true
	}
	if end == len(text) {
		s.text = append(s.text, part...)
		return piece{}, "", false
	}
	if len(s.text) > 0 {
		part = string(s.text) + part
	}
	s.text, s.dropping = s.text[:0], false
	return piece{text: part, end: text[end]}, text[end+1:], true
}

// rest returns what has not been ended yet, and starts afresh.
func (s *splitter) rest() piece {
	p := piece{text: string(s.text)}
	s.text, s.dropping = s.text[:0], false
	return p
}

// A pausingReader calls pause if its source falls silent while waiting says
// that something is held back. That keeps a live pipe from delaying a page
// until the next one comes.
type pausingReader struct {
	source  io.Reader
	waiting func() bool
	pause   func() (readOn bool)
}

func (r *pausingReader) Read(p []byte) (int, error) {
	if !r.waiting() {
		return r.source.Read(p)
	}
	var n int
	var err error
	done := make(chan struct{})
	go func() {
		defer close(done)
		n, err = r.source.Read(p)
	}()
	select {
	case <-done:
	case <-time.After(patience):
		if !r.pause() {
			return 0, io.EOF // nothing looks at p again, and the read ends when the source does
		}
		<-done
	}
	return n, err
}
