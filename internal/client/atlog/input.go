package atlog

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"time"

	"golang.org/x/text/encoding/unicode"
)

const (
	// maxLine allows for the longest message, 9600 octets, written as "0x00, ".
	maxLine = 64 << 10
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
	in := &input{Reader: bufio.NewReader(r)}
	_, in.failure = in.Peek(4)
	start, _ := in.Peek(in.Buffered())
	in.hasFeeds = bytes.IndexByte(start, '\n') >= 0
	if order, ok := utf16Order(start); ok && in.failure == nil {
		in.Reader = bufio.NewReader(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(in.Reader))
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

func (in *input) next() (byte, error) {
	if in.failure != nil && in.Buffered() == 0 {
		return 0, in.failure
	}
	c, err := in.ReadByte()
	switch c {
	case '\n':
		in.feeds++
	case '\r':
		in.crs++
	}
	return c, err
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

func (s *splitter) add(c byte) (piece, bool) {
	switch {
	case c == '\r' || c == '\n':
		p := s.rest()
		p.end = c
		return p, true
	case s.dropping, c == 0: // a serial port gives NUL as it is plugged in
	case len(s.text) == maxLine:
		s.text, s.dropping = nil, true
		return piece{endless: true}, true
	default:
		s.text = append(s.text, c)
	}
	return piece{}, false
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
