package at

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
)

const (
	// maxStored is more than any modem's broadcast memory holds.
	maxStored = 256
	// storedTries is how often reading may fail before that is a problem. It is tried
	// again after that all the same.
	storedTries = 3
)

var errStoredLost = errors.New("a stored broadcast could not be read")

// A slot is where a modem has stored a broadcast.
type slot struct {
	memory string // spelt as the modem spells it
	index  int
}

// A storedQueue passes +CBMI lines from the receiver to the session.
type storedQueue struct {
	mu    sync.Mutex
	slots []slot
	// sweep asks for the whole broadcast memory to be read: if it filled up while
	// nobody was listening, nothing new is announced.
	sweep atomic.Bool
}

func (q *storedQueue) add(values fields) error {
	s := slot{values.at(0).text, values.number(1)}
	if s.memory == "" || len(s.memory) > 16 || !onlyOf(s.memory, wordLetters) || s.index < 0 {
		return errors.New("CBMI line names no memory and index")
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.slots) == maxStored {
		q.sweep.Store(true)
	} else if !slices.Contains(q.slots, s) {
		q.slots = append(q.slots, s)
	}
	return nil
}

func (q *storedQueue) list() []slot {
	q.mu.Lock()
	defer q.mu.Unlock()
	return slices.Clone(q.slots)
}

func (q *storedQueue) remove(at slot) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.slots = slices.DeleteFunc(q.slots, func(s slot) bool { return s == at })
}

func (q *storedQueue) clear() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.slots = nil
}

// A slotContent is what reading a slot has shown.
type slotContent uint32

const (
	slotUnknown slotContent = iota // the modem refused, or did not answer
	slotEmpty
	slotBroadcast
	slotDamaged // a broadcast that did not survive the line
	slotSMS
)

// storage is what the session knows of a modem that stores broadcasts.
type storage struct {
	// restore is the SMS read storage, while it needs putting back.
	restore string
	// failures counts the failed reads of each announced slot that is still unread.
	failures map[slot]int
	// failedSweeps counts the sweeps in a row that left broadcasts behind.
	failedSweeps int
	// leftBehind is how many the last sweep left. abandoned is how many of those are
	// no longer waited for, since later broadcasts could be read.
	leftBehind, abandoned int
	// rounds counts the retries since the latest slot first failed.
	rounds int
	// clogged says that the memory is full and the modem refuses to delete.
	clogged bool
}

// unfinished reports whether there is anything to try again.
func (m *storage) unfinished() bool {
	return len(m.failures) > 0 || m.failedSweeps > 0 || m.restore != ""
}

// failing reports whether the modem keeps refusing to hand broadcasts over.
func (m *storage) failing() bool {
	for _, n := range m.failures {
		if n >= storedTries {
			return true
		}
	}
	return m.failedSweeps >= storedTries || m.clogged
}

// fetchStored reads and deletes the broadcasts that the modem has stored. The
// read storage is also the SMS program's, so it is put back afterwards.
func (s *session) fetchStored() {
	queue, m := &s.receiver.stored, &s.storage
	slots, sweep := queue.list(), queue.sweep.Swap(false) || m.failedSweeps > 0
	if len(slots) == 0 && !sweep && m.restore == "" {
		return
	}
	if m.restore == "" {
		if values, _ := s.query("AT+CPMS?"); onlyOf(values.at(0).text, wordLetters) {
			m.restore = values.at(0).text
		}
	}
	// A new broadcast must not wait for one that keeps failing.
	slices.SortStableFunc(slots, func(a, b slot) int { return min(m.failures[a], 1) - min(m.failures[b], 1) })
	worked := false
	for _, at := range slots {
		worked = s.fetchAnnounced(at, worked) || worked
	}
	if worked && m.failedSweeps >= storedTries {
		m.abandoned = m.leftBehind
	}
	if sweep {
		s.sweepStored()
	}
	if _, ok := s.chooseStorage(m.restore); ok {
		m.restore = ""
	}
}

// fetchAnnounced reads a slot that +CBMI has named, and reports whether that worked.
// othersWork says that another has just been read, so that this one alone is at fault.
func (s *session) fetchAnnounced(at slot, othersWork bool) bool {
	m, content := &s.storage, slotUnknown
	counts, chosen := s.chooseStorage(at.memory)
	if chosen {
		content = s.fetch(at)
	}
	if content == slotBroadcast || s.broken != nil {
		return content == slotBroadcast
	}
	if m.failures == nil {
		m.failures = map[slot]int{}
	}
	if m.failures[at]++; m.failures[at] == 1 {
		m.rounds = 0
	}
	switch gone := content == slotSMS || content == slotEmpty && counts.number(0) == 0; {
	case m.failures[at] < storedTries:
	case content == slotDamaged: // what could be read has been passed on
		s.free(at)
	case gone, othersWork:
		s.forgetSlot(at)
		s.unit.skip(errStoredLost)
		s.receiver.losses.note(unreadable)
		if !gone {
			m.abandoned++
		}
	}
	return false
}

// chooseStorage returns the counts of used and total slots. It changes nothing
// that it could not put back.
func (s *session) chooseStorage(memory string) (fields, bool) {
	if s.storage.restore == "" {
		return nil, false
	}
	lines, err := s.ask(`AT+CPMS="` + memory + `"`)
	return findFields(lines, "+CPMS"), err == nil
}

func (s *session) sweepStored() {
	m, memory := &s.storage, "BM"
	counts, ok := s.chooseStorage(memory)
	if !ok && s.receiver.charset() == charsetUCS2 {
		memory = toUCS2(memory)
		counts, _ = s.chooseStorage(memory)
	}
	// Some modems count slots from 0 and some from 1.
	left := max(counts.number(0), 0)
	for index := 0; left > 0 && index <= min(counts.number(1), maxStored); index++ {
		at := slot{memory, index}
		content := s.fetch(at)
		if content == slotDamaged && m.failedSweeps >= storedTries-1 {
			s.free(at)
			left--
		} else if content == slotBroadcast || content == slotSMS {
			left--
		}
	}
	m.leftBehind, m.abandoned = left, min(m.abandoned, left)
	if m.failedSweeps++; left == m.abandoned {
		m.failedSweeps = 0
	}
}

// fetch reads a slot of the chosen memory, and frees it only if it held a broadcast.
func (s *session) fetch(at slot) slotContent {
	c := newCall(fmt.Sprintf("AT+CMGR=%d", at.index))
	c.fetch = true
	_, err := s.place(c)
	content := slotContent(c.content.Load())
	var refused *refusal
	switch {
	case content == slotBroadcast:
		s.free(at)
	case content == slotUnknown && (err == nil || errors.As(err, &refused) && refused.isBadIndex()):
		return slotEmpty // which is an error on some modems and not on others
	}
	return content
}

func (s *session) free(at slot) {
	s.forgetSlot(at) // first, since the modem may announce the slot again once it is free
	s.storage.clogged = false
	if !s.tell(fmt.Sprintf("AT+CMGD=%d", at.index)) {
		counts, _ := s.chooseStorage(at.memory)
		s.storage.clogged = counts.number(0) > 0 && counts.number(0) == counts.number(1)
	}
}

func (s *session) forgetSlot(at slot) {
	s.receiver.stored.remove(at)
	delete(s.storage.failures, at)
}
