package at

import (
	"errors"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"cbd/internal/plain"
	"cbd/internal/salvage"
	"cbd/internal/vendorlines"
	"cbd/modem/internal/source"
	"cbd/pdu"
)

var errNoise = errors.New("line is not text")

// A receiver reads one open port. It alone turns lines into events, which keeps
// pages and cell changes in the order of the wire, and it never waits for a
// command.
type receiver struct {
	unit      *Unit
	framer    framer
	cells     cellTracker
	pages     []pdu.Page
	collector salvage.Collector
	// parts joins a message that comes in several lines. partsDue is when to stop waiting.
	parts    vendorlines.Joiner
	partsDue time.Time
	// stale says that the next result belongs to a probe that was given up.
	stale  bool
	readAt time.Time // zero until readTime is asked
	// echoOff says that the latest command to be answered was not echoed.
	echoOff bool
	// cardLine is the latest line about the card, and cardRepeats limits its repeats.
	cardLine    string
	cardRepeats *rate.Limiter

	// These are shared with the session.
	pending  atomic.Pointer[call]
	set      atomic.Pointer[charset]
	silent   atomic.Bool // the session has stopped expecting answers
	gsmOnly  atomic.Bool
	textMode atomic.Bool // the modem was left in text mode
	// echoReturned says that the echo has come back on, as it does with a restart.
	echoReturned atomic.Bool
	stored       storedQueue
	doubts       *doubts
	// lastRound is when the session last did anything, which serves as a rough clock.
	lastRound atomic.Pointer[time.Time]
	losses    lossRecord
}

func newReceiver(u *Unit) *receiver {
	const cardRepeats = 10
	patience := &u.owner.Patience
	r := &receiver{unit: u, doubts: newDoubts(patience), cardRepeats: rate.NewLimiter(rate.Every(3*patience.Recheck), cardRepeats)}
	r.losses.changed = func() { u.tasks.add(taskStatus) }
	r.framer.sink = r
	r.lastRound.Store(new(time.Time))
	r.cells = cellTracker{emit: r.moved, ask: u.tasks.add}
	r.set.Store(new(charset))
	return r
}

// run reads until the port fails or is closed.
func (r *receiver) run(port *os.File) error {
	reader, err := newQuietReader(port)
	if err != nil {
		return err
	}
	var quietAt, deadline time.Time
	for {
		data, err := reader.read()
		r.readAt = time.Time{}
		r.framer.feed(data)
		if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
			r.end()
			return err
		}
		if err == nil && deadline.IsZero() && !r.awaitsMore() {
			continue
		}
		now := time.Now() // not readTime, since the consumer may have held the pages up
		if err != nil && !quietAt.IsZero() && !now.Before(quietAt) {
			r.framer.quiet()
			quietAt = r.quietTime(now)
		} else if err == nil {
			quietAt = r.quietTime(now)
		}
		next := earliest(quietAt, r.expire(now))
		// Moving a deadline costs more than a page does, so one that is early enough stays.
		if err == nil && earliest(deadline, next).Equal(deadline) {
			continue
		}
		deadline = next
		if err := port.SetReadDeadline(deadline); err != nil {
			r.end()
			return err
		}
	}
}

// readTime returns when the latest bytes were read. It asks the clock once for them all.
func (r *receiver) readTime() time.Time {
	if r.readAt.IsZero() {
		r.readAt = time.Now()
	}
	return r.readAt
}

// awaitsMore reports whether anything is unfinished, and so needs a deadline.
func (r *receiver) awaitsMore() bool {
	return r.framer.holdsText() || r.framer.awaitsBody() || r.parts.Waiting() || !r.collector.Idle()
}

// quietTime returns when silence will mean that the framer gets no more, or the zero time.
func (r *receiver) quietTime(now time.Time) time.Time {
	patience := &r.unit.owner.Patience
	switch {
	case r.framer.holdsText() && r.framer.heldLineEnded():
		return now.Add(patience.TextGap)
	case r.framer.holdsText():
		return now.Add(patience.TextEnd)
	case r.framer.awaitsBody():
		return now.Add(patience.Command)
	}
	return time.Time{}
}

// expire passes on the messages that have waited long enough for their other parts. It
// returns when the next will have, or the zero time. No damaged one waits while the device may
// sleep, since that would hold up a warning (rule H3).
func (r *receiver) expire(now time.Time) time.Time {
	if r.parts.Waiting() && !now.Before(r.partsDue) {
		r.joined(r.parts.Flush(r.pages[:0]))
	}
	if r.unit.owner.asleep.Load() {
		r.collector.StopWaiting()
	}
	r.passOnTexts(now)
	if r.parts.Waiting() {
		return earliest(r.partsDue, r.collector.Deadline())
	}
	return r.collector.Deadline()
}

// end passes on all that is unfinished.
func (r *receiver) end() {
	r.framer.quiet()
	r.joined(r.parts.Flush(r.pages[:0]))
	r.collector.End()
	r.passOnTexts(time.Now())
}

// earliest returns the earlier of two times, of which a zero one stands for never.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// moved reports a change of cell. Damaged messages belong to the cell before.
func (r *receiver) moved(event source.Event) {
	r.collector.End()
	r.passOnTexts(time.Now())
	r.unit.emit(event)
}

func (r *receiver) waiting() *call   { return r.pending.Load() }
func (r *receiver) charset() charset { return *r.set.Load() }

// skip counts input that could not be used. It may have hidden a banner.
func (r *receiver) skip(reason error) {
	r.unit.skip(reason)
	r.doubt(signNoise)
}

// doubt has the whole set-up checked, as soon as the rate of such checks allows.
func (r *receiver) doubt(s sign) {
	if r.doubts.note(s, r.waiting() != nil) {
		r.unit.tasks.wake.Signal()
	}
}

func (r *receiver) shortMessage(name string) {
	if name == "+CMGR" {
		r.waiting().found(slotSMS)
	}
	r.unit.trace.remark("short message by " + name[1:] + ", not shown")
}

func (r *receiver) modemLine(line string) {
	c := r.waiting()
	name, rest := splitLine(line)
	if (c == nil || c.name != name) && r.vendorReport(name, rest) {
		return
	}
	if c.echoes(line) {
		r.unit.trace.echo(c, line)
		c.echo = c.echo[len(line):]
		if r.echoOff {
			r.echoOff = false
			r.echoReturned.Store(true)
		}
		return
	}
	kind := classifyLine(line)
	r.unit.trace.heard(c, line, kind)
	switch {
	case kind.isFinal():
		r.finish(c, line, kind)
	case kind == lineBoot:
		r.rebooted(c)
	case name == markerName && (c == nil || c.name != markerName):
		r.stale = true
	case kind == lineCard && (name == "" || !c.owns(name)):
		r.cardChanged(line)
	case name != "":
		known := r.namedLine(c, name, rest)
		if c.owns(name) {
			c.add(line)
		} else if !known && kind != lineNotice {
			r.strayHex(line)
			r.doubt(signOf(line))
		}
	case kind == lineUnknown:
		r.bareLine(c, line)
	}
}

// bareLine takes an unknown line with no name: a reply, a banner, a stray echo or noise.
func (r *receiver) bareLine(c *call, line string) {
	switch {
	case r.strayHex(line):
	case printable(line) != line:
		r.unit.skip(errNoise)
	case c != nil && !strings.HasPrefix(line, "AT") && nameLength(line) == 0:
		if c.add(line); c.takesBareLines() {
			return
		}
	}
	r.doubt(signOf(line))
}

// cardChanged has the modem set up again at once, unless it keeps saying the same.
func (r *receiver) cardChanged(line string) {
	if line == r.cardLine && !r.cardRepeats.Allow() {
		r.doubt(signOf(line))
		return
	}
	r.cardLine = line
	r.unit.tasks.add(taskCard)
	r.unit.emit(source.Event{Kind: source.CardChanged})
}

// namedLine acts on a line about the network or a stored broadcast, and reports whether it was one.
func (r *receiver) namedLine(c *call, name, rest string) bool {
	asked := c != nil && c.name == name
	if d, ok := domainNamed(name); ok {
		if report, ok := parseRegistration(d, splitFields(rest)); ok {
			if r.gsmOnly.Load() {
				report.cell.Technology = pdu.GSM
			}
			r.cells.report(d, report, asked)
		}
		return true
	}
	switch {
	case name == "+COPS" && asked:
		if operator, ok := parseOperator(splitFields(rest)); ok {
			r.cells.name(operator, c.move)
		}
	case name == "+CBMI":
		if err := r.stored.add(splitFields(rest)); err != nil {
			r.skip(err)
			r.stored.sweep.Store(true)
		}
		r.unit.tasks.add(taskStored)
	default:
		return false
	}
	return true
}

func (r *receiver) finish(c *call, line string, kind lineKind) {
	stale := r.stale
	r.stale = false
	switch {
	case c == nil:
		if r.silent.Swap(false) {
			r.unit.tasks.add(taskRetry) // it has come round
		} else {
			r.doubt(signOf(line)) // another program may have sent a command
		}
	case stale && len(c.lines) == 0:
	case c.probe && findFields(c.lines, markerName) == nil:
		c.stray.Signal()
	case r.pending.CompareAndSwap(c, nil):
		r.echoOff = c.echo == c.line
		c.done <- c.result(line, kind)
	}
}

func (r *receiver) rebooted(c *call) {
	r.unit.count.reboots.Add(1)
	r.cells.forget()
	r.set.Store(new(charset))
	r.stale, r.echoOff = false, false
	r.unit.tasks.add(taskBoot)
	if c != nil && r.pending.CompareAndSwap(c, nil) {
		c.done <- errRebooted
	}
	r.unit.emit(source.Event{Kind: source.CardChanged})
}

// printable makes a modem's words fit for a log or a status.
func printable(s string) string { return plain.Line(strings.ToValidUTF8(s, "\ufffd")) }
