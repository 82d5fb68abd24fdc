package salvage

import (
	"slices"
	"strings"
	"time"

	"cbd/pdu"
)

// A piece is what is known of one page's words. A whole one has them all in head.
type piece struct {
	heard, whole bool
	head, tail   string
	page         pdu.Page // of a whole one
	at           time.Time
}

func wholePiece(p *pdu.Page) piece {
	alone := *p
	alone.Number, alone.Total = 1, 1
	// Half of a character that continues on the next page is left out.
	words := strings.Trim(pdu.Decode([]pdu.Page{alone}).Text, "\ufffd")
	return piece{heard: true, whole: true, head: words, tail: words, page: *p}
}

// covers reports whether p has all the words that other has.
func (p piece) covers(other piece) bool {
	return strings.HasPrefix(p.head, other.head) && strings.HasSuffix(p.tail, other.tail) && (!other.whole || p.head == other.head)
}

// agrees reports whether two pieces can be of the same page.
func (p piece) agrees(other piece) bool {
	if p.whole || other.whole {
		return p.whole && p.covers(other) || other.whole && other.covers(p)
	}
	return (strings.HasPrefix(p.head, other.head) || strings.HasPrefix(other.head, p.head)) &&
		(strings.HasSuffix(p.tail, other.tail) || strings.HasSuffix(other.tail, p.tail))
}

// repeats reports whether p, which has lost its serial number and with it only its first
// words, has the words of other.
func (p piece) repeats(other piece) bool {
	if p.tail != "" && other.tail != "" {
		return p.agrees(other)
	}
	return other.head != "" && strings.Contains(p.tail, other.head[len(other.head)/2:])
}

// A message is the pieces of a text of which a page at least was damaged.
type message struct {
	header pdu.Header // with no page number
	pieces []piece
	// last and number are the time and number of the latest page, and began is when
	// its transmission did.
	last, began time.Time
	number      uint8
	// due is when to give the text, or the zero time if there is nothing to say.
	due time.Time
}

func newMessage(h pdu.Header) *message {
	h.Number = 0
	return &message{header: h, pieces: make([]piece, h.Total)}
}

func (m *message) has(h pdu.Header) bool {
	h.Number = 0
	return h == m.header
}

func (m *message) continuesWith(now time.Time, number uint8) bool {
	return number > m.number && elapsed(m.last, now) <= longestPause
}

// add takes a piece that agrees with the message. news says that the text is worth giving
// again, which shows that it is still on the air.
func (m *message) add(now time.Time, number uint8, p piece, news bool) {
	if !m.continuesWith(now, number) {
		m.began = now
	}
	m.last, m.number = now, number
	own := &m.pieces[number-1]
	first := !own.heard
	if p.whole || !own.whole && p.covers(*own) {
		*own = p
	}
	own.at = now
	switch {
	case !news && m.due.IsZero():
	case number == m.header.Total:
		m.due = now
	case m.due.IsZero() || first:
		m.due = now.Add(longestPause)
	}
}

// takeTransmission takes from a message that a page has contradicted the pieces that
// came just before that page, in order.
func (m *message) takeTransmission(now time.Time, old *message, number uint8) {
	for i, p := range old.pieces {
		if old.continuesWith(now, number) && p.heard && !p.at.Before(old.began) {
			m.pieces[i] = p
		}
	}
}

func (m *message) isWhole() bool {
	return !slices.ContainsFunc(m.pieces, func(p piece) bool { return !p.whole })
}

func (m *message) text() Text {
	var words string
	for _, p := range m.pieces {
		if words += p.head; p.whole {
			continue
		}
		if !strings.HasSuffix(words, pdu.Gap) {
			words += pdu.Gap
		}
		words += p.tail
	}
	page := pageOf(m.header, nil)
	return Text{Channel: m.header.Channel, Serial: m.header.Serial, Language: page.Language(), Words: words}
}
