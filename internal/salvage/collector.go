package salvage

import (
	"slices"
	"time"

	"cbd/pdu"
)

const (
	// longestPause is the most time between two pages of one transmission.
	longestPause = 10 * time.Second
	// joinTime is how far apart in time the pages of one text may be (rule W11).
	joinTime = 35 * time.Minute

	recentPages = 64
	maxMessages = 32
)

// A Text is a message with gaps, each marked by pdu.Gap.
type Text struct {
	Channel  pdu.Channel
	Serial   pdu.Serial
	Language pdu.Language
	Words    string
}

// A Collector makes one text of the remnants of a message and its intact pages, so that
// it sounds once. Each text that it gives for a message has all the words of the one
// before, unless they contradict each other. The zero value is ready. It is not safe for
// concurrent use.
type Collector struct {
	// recent holds the latest intact pages, each in the place that its header gives.
	recent   [recentPages]heardPage
	messages []*message // the oldest first
	ready    []Text
}

type heardPage struct {
	page pdu.Page
	at   time.Time
	// otherPlace says that the modem has moved since it was new.
	otherPlace bool
}

func placeOf(h pdu.Header) int {
	return (int(h.Channel)*31 + int(h.Serial)*17 + int(h.Serial>>4)*pdu.MaxPages + int(h.Number)) % recentPages
}

// elapsed counts time asleep too, which only the wall clock does.
func elapsed(from, to time.Time) time.Duration {
	return max(to.Sub(from), to.Round(0).Sub(from.Round(0)))
}

// Repeat is Intact for a page that is not new, and reports whether p was one. It spares
// the caller reading the clock: earlier is any time before now, the later the better.
func (c *Collector) Repeat(earlier time.Time, p *pdu.Page) bool {
	heard := &c.recent[placeOf(p.Header)]
	if len(c.messages) > 0 || heard.page != *p {
		return false
	}
	if earlier.After(heard.at) {
		heard.at = earlier
	}
	return true
}

// Intact takes a page that has been passed on as it is. A repeat allocates nothing.
func (c *Collector) Intact(now time.Time, p *pdu.Page) {
	heard := &c.recent[placeOf(p.Header)]
	heard.page, heard.at, heard.otherPlace = *p, now, false
	c.messages = slices.DeleteFunc(c.messages, func(m *message) bool { return m.due.IsZero() && elapsed(m.last, now) > joinTime })
	for i, m := range c.messages {
		if !m.has(p.Header) {
			continue
		}
		piece := m.pieces[p.Number-1]
		isNew := !piece.whole || piece.page != *p
		if isNew {
			piece = wholePiece(p)
		}
		if isNew && !m.pieces[p.Number-1].agrees(piece) {
			c.remove(i)
			return
		}
		if m.add(now, p.Number, piece, isNew); m.isWhole() {
			m.due = time.Time{} // its pages have all been passed on
			c.remove(i)
		}
		return
	}
}

// Damaged takes a remnant that is not whole.
func (c *Collector) Damaged(now time.Time, r Remnant) {
	h, damaged := r.Page.Header, piece{head: r.Head, tail: r.Tail, heard: true}
	if c.repeatsIntact(now, r, damaged) {
		return
	}
	i := slices.IndexFunc(c.messages, func(m *message) bool {
		return elapsed(m.last, now) <= joinTime && m.header.Channel == h.Channel &&
			(m.header.Serial == h.Serial || r.looseSerial && slices.ContainsFunc(m.pieces, damaged.repeats))
	})
	var old *message
	if i >= 0 {
		switch old = c.messages[i]; {
		case old.has(h) && old.pieces[h.Number-1].agrees(damaged):
			old.add(now, h.Number, damaged, true)
			return
		case r.looseHeader && !old.has(h):
			return
		}
		c.remove(i)
	}
	if len(c.messages) == maxMessages {
		c.remove(0)
	}
	m := newMessage(h)
	if old != nil && old.has(h) {
		m.takeTransmission(now, old, h.Number)
	} else {
		c.addRecent(now, m, h)
	}
	m.add(now, h.Number, damaged, true)
	c.messages = append(c.messages, m)
}

// repeatsIntact reports whether a remnant is of a page that has lately come unharmed.
func (c *Collector) repeatsIntact(now time.Time, r Remnant, damaged piece) bool {
	h := r.Page.Header
	return slices.ContainsFunc(c.recent[:], func(heard heardPage) bool {
		p := &heard.page
		same := p.Header == h || r.looseHeader && p.Serial == h.Serial
		if p.Primary || p.Channel != h.Channel || elapsed(heard.at, now) > joinTime {
			return false
		}
		return same && damaged.agrees(wholePiece(p)) || r.looseSerial && damaged.repeats(wholePiece(p))
	})
}

// addRecent gives a new message the intact pages that came before the one with header h.
// If that contradicts an earlier page, only those of its own transmission are the new text's.
func (c *Collector) addRecent(now time.Time, m *message, h pdu.Header) {
	find := func(number uint8) (heardPage, bool) {
		h.Number = number
		heard := c.recent[placeOf(h)]
		return heard, heard.page.Header == h && !heard.otherPlace && elapsed(heard.at, now) <= joinTime
	}
	own := h.Number
	before, contradicts := find(own)
	for number, next := h.Total, now; number >= 1; number-- {
		heard, ok := find(number)
		if !ok || number == own || contradicts && (number > own || !heard.at.After(before.at) || elapsed(heard.at, next) > longestPause) {
			continue
		}
		m.pieces[number-1], next = wholePiece(&heard.page), heard.at
	}
}

func (c *Collector) remove(i int) {
	c.handOn(c.messages[i])
	c.messages = slices.Delete(c.messages, i, i+1)
}

func (c *Collector) handOn(m *message) {
	if !m.due.IsZero() {
		m.due = time.Time{}
		c.ready = append(c.ready, m.text())
	}
}

// Idle reports whether there is nothing for Take to give, now or later.
func (c *Collector) Idle() bool { return len(c.ready) == 0 && c.Deadline().IsZero() }

// Deadline returns when a message will have waited long enough for its next page. It is
// the zero time if none waits.
func (c *Collector) Deadline() (first time.Time) {
	for _, m := range c.messages {
		if !m.due.IsZero() && (first.IsZero() || m.due.Before(first)) {
			first = m.due
		}
	}
	return first
}

// Take returns the texts that are due.
func (c *Collector) Take(now time.Time) []Text {
	for _, m := range c.messages {
		if !m.due.After(now) {
			c.handOn(m)
		}
	}
	ready := c.ready
	c.ready = nil
	return ready
}

// StopWaiting makes every text due. Later pages may still add to them.
func (c *Collector) StopWaiting() {
	for _, m := range c.messages {
		c.handOn(m)
	}
}

// End makes every text due, and lets no later page join one whose scope is less than the
// network (rule R6). It is for a change of place, and for a port that has closed.
func (c *Collector) End() {
	c.StopWaiting()
	c.messages = slices.DeleteFunc(c.messages, func(m *message) bool { return m.header.Serial.Scope() != pdu.ScopeNetwork })
	for i := range c.recent {
		c.recent[i].otherPlace = true
	}
}
