package at

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"time"

	"cbd/modem/internal/source"
)

const (
	// traceBacklog and traceBytes bound what may wait for a slow writer.
	traceBacklog = 4096
	traceBytes   = 1 << 20
	traceTime    = "2006-01-02T15:04:05.000Z"
)

// A traceLog writes trace lines from a goroutine of its own. If the writer
// falls behind, lines are dropped and pages are not.
type traceLog struct {
	writer  io.Writer
	entries chan string
	queued  atomic.Int64 // bytes
	dropped atomic.Uint64
}

func newTraceLog(w io.Writer) *traceLog {
	return &traceLog{writer: w, entries: make(chan string, traceBacklog)}
}

func (l *traceLog) add(entry string) {
	if l.queued.Load() < traceBytes {
		select {
		case l.entries <- entry:
			l.queued.Add(int64(len(entry)))
			return
		default:
		}
	}
	l.dropped.Add(1)
}

func (l *traceLog) run(ctx context.Context) {
	for {
		select {
		case entry := <-l.entries:
			l.write(entry)
		case <-ctx.Done():
			for range len(l.entries) {
				l.write(<-l.entries)
			}
			return
		}
	}
}

func (l *traceLog) write(entry string) {
	l.queued.Add(-int64(len(entry)))
	var lost uint64
	if len(l.entries) == 0 {
		if lost = l.dropped.Swap(0); lost > 0 {
			entry += traceLine("cbd", source.Remark, fmt.Sprintf("%d entries could not be written", lost))
		}
	}
	if _, err := io.WriteString(l.writer, entry); err != nil {
		l.dropped.Add(lost + 1)
	}
}

func traceLine(name string, direction source.Direction, text string) string {
	return fmt.Sprintf("%s %s %c %s\n", time.Now().UTC().Format(traceTime), name, direction, source.EscapeControls(text))
}

// A tracer passes one modem's dialogue to its record, and to the log if there is one.
// Broadcasts go to the log alone, so that a repeat costs nothing without one.
type tracer struct {
	log    *traceLog
	name   string
	record *record
}

func newTracer(log *traceLog, name source.Name) tracer {
	return tracer{log, strings.ReplaceAll(source.EscapeControls(string(name)), " ", `\x20`), new(record)}
}

func (t tracer) on() bool { return t.log != nil }

func (t tracer) add(c *call, direction source.Direction, line string) {
	t.record.add(c, direction, line)
	if t.on() {
		t.log.add(traceLine(t.name, direction, line))
	}
}

func (t tracer) remark(text string) { t.add(nil, source.Remark, text) }
func (t tracer) sent(c *call)       { t.add(c, source.ToModem, maskCommand(c)) }

// identified notes what the modem says that it is.
func (t tracer) identified(model, firmware string) { t.record.identify(model, firmware) }

// state notes a change of state. A set-up lasts as long as the state Starting.
func (t tracer) state(state source.State) {
	t.remark("state " + string(state))
	if state == source.Starting {
		t.record.ring.BeginSetUp()
	} else {
		t.record.ring.EndSetUp()
	}
}

func (t tracer) echo(c *call, piece string) {
	if shown := maskCommand(c); piece == c.line {
		piece = shown
	} else if shown != c.line {
		piece = masked
	}
	t.add(c, source.FromModem, piece)
}

// heard traces a line that came while c, which may be nil, was waiting.
func (t tracer) heard(c *call, line string, kind lineKind) {
	t.add(c, source.FromModem, maskLine(c, line, kind))
}

// broadcast traces a broadcast in PDU mode, whichever way it came, and in one
// piece, so that another modem's lines cannot come between header and body.
func (t tracer) broadcast(way string, octets []byte) {
	if !t.on() {
		return
	}
	var remark string
	if way != "+CBM" {
		remark = traceLine(t.name, source.Remark, "the next broadcast came by "+way[1:])
	}
	t.log.add(remark + traceLine(t.name, source.FromModem, fmt.Sprintf("+CBM: %d", len(octets))) +
		traceLine(t.name, source.FromModem, fmt.Sprintf("%X", octets)))
}
