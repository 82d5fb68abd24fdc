// Package atlog finds the broadcast pages in a log of a modem's output, or in
// lines of hex, in the forms in which people save them.
package atlog

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"cbd/pdu"
)

// maxStreams bounds the modems and programs whose lines are kept apart.
const maxStreams = 64

// An Entry is the pages of one report from a modem.
type Entry struct {
	// Line is where the report starts, counted from 1.
	Line  int
	Pages []pdu.Page
}

// Read yields each entry in r as soon as it is complete. An error names a line
// and a cause, and comes with no pages; reading carries on unless r has failed.
// Pages that survive an error follow it in an entry of their own.
func Read(r io.Reader) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		log := &logReader{output: output{yield: yield}, line: 1}
		err := log.read(&pausingReader{source: r, waiting: log.waiting, pause: log.pause})
		log.finish()
		if err != nil {
			log.fail(log.line, err)
		}
	}
}

// An output is the loop that ranges over Read.
type output struct {
	yield   func(Entry, error) bool
	stopped bool
}

func (o *output) emit(e Entry, err error) { o.stopped = o.stopped || !o.yield(e, err) }

func (o *output) fail(line int, cause error) {
	o.emit(Entry{Line: line}, fmt.Errorf("line %d: %w", line, cause))
}

// A logReader sorts the lines of a log into streams, one for each speaker.
type logReader struct {
	output
	line    int
	streams []*stream // the latest to speak is last
	// plain is the stream that the ends of lines belong to, if they are the modem's.
	plain *stream
}

func (l *logReader) read(r io.Reader) error {
	input := newInput(r)
	var pieces splitter
	for !l.stopped {
		c, err := input.next()
		if err != nil {
			// What a failure has cut short is no line, but the last may lack its end.
			if errors.Is(err, io.EOF) {
				l.take(pieces.rest())
				return nil
			}
			return err
		}
		if p, ok := pieces.add(c); ok {
			l.take(p)
		}
		l.line = input.line()
	}
	return nil
}

// take passes a piece of the log, less its wrapping, to the stream it is from.
func (l *logReader) take(p piece) {
	if p.text == "" {
		if l.plain != nil {
			l.plain.take(line{number: l.line, piece: p})
		} else if p.endless {
			l.fail(l.line, errEndless)
		}
		return
	}
	r := unwrap(p.text)
	l.plain = nil
	if r.ignored {
		return
	}
	s := l.stream(r.speaker)
	switch {
	case r.sent:
		s.command(r.text)
	case r.fragment:
		s.feed(l.line, r.text)
	case r.escaped:
		s.feed(l.line, strings.TrimSuffix(r.text, "\n")+"\n")
	default:
		l.plain = s
		s.take(line{number: l.line, piece: piece{text: r.text, end: p.end}, prefix: r.prefix})
	}
}

func (l *logReader) stream(speaker string) *stream {
	s := &stream{output: &l.output, speaker: speaker}
	if i := slices.IndexFunc(l.streams, func(s *stream) bool { return s.speaker == speaker }); i >= 0 {
		s = l.streams[i]
		l.streams = slices.Delete(l.streams, i, i+1)
	} else if len(l.streams) == maxStreams {
		l.streams[0].finish()
		l.streams = slices.Delete(l.streams, 0, 1)
	}
	l.streams = append(l.streams, s)
	return s
}

// waiting reports whether a body is held back only because it might go on.
func (l *logReader) waiting() bool { return slices.ContainsFunc(l.streams, (*stream).hasBody) }

// pause ends those bodies, and reports whether to read on.
func (l *logReader) pause() bool {
	for _, s := range l.streams {
		if s.hasBody() {
			s.close()
		}
	}
	return !l.stopped
}

func (l *logReader) finish() {
	for _, s := range l.streams {
		s.finish()
	}
}
