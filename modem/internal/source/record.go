package source

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// A Recorder is a source that keeps each modem's recent dialogue for a report.
type Recorder interface {
	// Record returns false for another source's modem.
	Record(name Name) (Record, bool)
}

// A Record is what a public report may say about a modem. It holds no card number,
// IMSI, IMEI, phone number, SMS, cell or position.
type Record struct {
	// Model and Firmware are in the modem's own words, or empty.
	Model, Firmware string
	// Dialogue holds lines of printable ASCII such as "12.345 > AT+CNMI?": seconds since
	// the first line, a Direction, and the text. The first line names the protocol.
	Dialogue []string
}

// A Direction says who a line of a dialogue is from.
type Direction byte

// The directions.
const (
	ToModem   Direction = '>'
	FromModem Direction = '<'
	Remark    Direction = '#'
)

const (
	recentLines = 200
	setUpLines  = 800
	lineLength  = 1000
)

// A Ring keeps a modem's latest whole set-up and its most recent lines. Whoever adds
// a line masks it first, and adds none for a page. The zero value is ready, and the
// methods are safe for concurrent use.
type Ring struct {
	mu    sync.Mutex
	lines []ringLine
	count uint64 // of the lines ever added
	// whole is the latest set-up that has ended, and open is the one under way.
	whole, open lineSpan
}

type ringLine struct {
	number    uint64 // from 1
	at        time.Time
	direction Direction
	text      string
}

// A lineSpan is the line numbers after start, up to and including end.
type lineSpan struct{ start, end uint64 }

func (s lineSpan) has(number uint64) bool { return number > s.start && number <= s.end }

// BeginSetUp marks the lines from here to EndSetUp as a set-up.
func (r *Ring) BeginSetUp() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.open = lineSpan{r.count, r.count + setUpLines}
}

// EndSetUp keeps the set-up under way, if any, in place of the one before.
func (r *Ring) EndSetUp() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.open.end != 0 {
		r.whole, r.open = lineSpan{r.open.start, min(r.open.end, r.count)}, lineSpan{}
	}
}

// Add appends a line, and drops the oldest that belong to no set-up.
func (r *Ring) Add(direction Direction, text string) {
	if len(text) > lineLength {
		text = text[:lineLength] + "..."
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.count++
	r.lines = slices.DeleteFunc(r.lines, func(l ringLine) bool {
		return l.number+recentLines <= r.count && !r.whole.has(l.number) && !r.open.has(l.number)
	})
	r.lines = append(r.lines, ringLine{r.count, time.Now(), direction, text})
}

// Dialogue returns the lines for a Record. protocol is a word such as "AT".
func (r *Ring) Dialogue(protocol string) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	lines := []string{"0.000 # " + protocol + " dialogue"}
	for i, l := range r.lines {
		seconds := l.at.Sub(r.lines[0].at).Seconds()
		if i > 0 && l.number > r.lines[i-1].number+1 {
			lines = append(lines, fmt.Sprintf("%.3f # %d lines left out", seconds, l.number-r.lines[i-1].number-1))
		}
		lines = append(lines, fmt.Sprintf("%.3f %c %s", seconds, l.direction, EscapeControls(l.text)))
	}
	return lines
}

// EscapeControls returns text in printable ASCII, with the escapes of a Go string
// for all else. Quotation marks stay as they are.
func EscapeControls(text string) string {
	quoted := strconv.QuoteToASCII(text)
	return strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
}
