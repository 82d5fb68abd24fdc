package at

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"cbd/internal/plain"
	"cbd/modem/internal/source"
	"cbd/pdu"
)

var errNoise = errors.New("line is not text")

// A receiver reads one open port. It alone turns lines into events, which keeps
// pages and cell changes in the order of the wire, and it never waits for a
// command.
type receiver struct {
	unit   *Unit
	framer framer
	cells  cellTracker
	pages  []pdu.Page
	// stale says that the next result belongs to a probe that was given up.
	stale bool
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
	losses       lossRecord
}

func newReceiver(u *Unit) *receiver {
	const cardRepeats = 10
	patience := &u.owner.Patience
	r := &receiver{unit: u, doubts: newDoubts(patience), cardRepeats: rate.NewLimiter(rate.Every(3*patience.Recheck), cardRepeats)}
	r.losses.changed = func() { u.tasks.add(taskStatus) }
	r.framer.sink = r
	r.cells = cellTracker{emit: u.emit, ask: u.tasks.add}
	r.set.Store(new(charset))
	return r
}

// run reads until the port fails or is closed.
func (r *receiver) run(port *os.File) error {
	reader, err := newQuietReader(port)
	if err != nil {
		return err
	}
	timed := false
	for {
		data, err := reader.read()
		r.framer.feed(data)
		if err != nil {
			r.framer.quiet()
			if !errors.Is(err, os.ErrDeadlineExceeded) {
				return err
			}
		}
		if holds := r.framer.holdsText(); holds || timed {
			timed = holds
			if err := port.SetReadDeadline(r.textDeadline()); err != nil {
				return err
			}
		}
	}
}

func (r *receiver) textDeadline() time.Time {
	switch {
	case !r.framer.holdsText():
		return time.Time{}
	case r.framer.heldLineEnded():
		return time.Now().Add(r.unit.owner.Patience.TextGap)
	}
	return time.Now().Add(r.unit.owner.Patience.TextEnd)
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

func (r *receiver) octets(h frameHeader, octets []byte) {
	if r.unit.trace.on() {
		r.unit.trace.broadcast(h.name, octets)
	}
	var err error
	if r.pages, err = pdu.Parse(r.pages[:0], octets); err != nil {
		r.skip(err) // the pages before the damage are still good
	}
	for i := range r.pages {
		r.deliver(h.name, &r.pages[i])
	}
}

func (r *receiver) text(h frameHeader, body []byte) {
	page, err := parseTextPage(h, body, r.charset())
	r.rebuilt(h.name, page, err)
}

// rebuilt delivers a page that did not come as a PDU.
func (r *receiver) rebuilt(name string, page pdu.Page, err error) {
	if err != nil {
		r.skip(fmt.Errorf("%s: %w", name[1:], err))
		return
	}
	r.unit.trace.broadcast(name+" in text mode", page.Bytes())
	r.deliver(name, &page)
}

func (r *receiver) deliver(name string, page *pdu.Page) {
	if name == "+CMGR" {
		r.waiting().found(slotBroadcast)
	}
	r.losses.note(intact)
	r.unit.count.pages.Add(1)
	r.unit.owner.outbox.Emit(source.Event{Kind: source.PageHeard, Modem: r.unit.name, Page: *page})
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
	if page, isPrimary, err := parseVendorPrimary(name, rest); isPrimary && (c == nil || c.name != name) {
		r.rebuilt(name, page, err)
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
			r.doubt(signOf(line))
		}
	case kind == lineUnknown:
		r.bareLine(c, line)
	}
}

// bareLine takes an unknown line with no name: a reply, a banner, a stray echo or noise.
func (r *receiver) bareLine(c *call, line string) {
	if printable(line) != line {
		r.unit.skip(errNoise)
	} else if c != nil && !strings.HasPrefix(line, "AT") && nameLength(line) == 0 {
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
