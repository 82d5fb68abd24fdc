package at

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
)

// maxStored is more than any modem's broadcast memory holds.
const maxStored = 256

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
	sweep   atomic.Bool
	fetched atomic.Uint64 // pages that +CMGR has yielded
}

func (q *storedQueue) add(values fields) error {
	s := slot{values.at(0).text, values.number(1)}
	if s.memory == "" || len(s.memory) > 16 || !onlyOf(s.memory, wordLetters) || s.index < 0 {
		return errors.New("CBMI line names no memory and index")
	}
	q.put(s)
	return nil
}

func (q *storedQueue) put(slots ...slot) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, s := range slots {
		if len(q.slots) == maxStored {
			q.sweep.Store(true)
		} else if !slices.Contains(q.slots, s) {
			q.slots = append(q.slots, s)
		}
	}
}

func (q *storedQueue) take() []slot {
	q.mu.Lock()
	defer q.mu.Unlock()
	slots := q.slots
	q.slots = nil
	return slots
}

// fetchStored reads and deletes the broadcasts that the modem has stored. The
// read storage is also the SMS program's, so it is put back afterwards.
func (s *session) fetchStored() {
	queue := &s.receiver.stored
	slots, sweep := queue.take(), queue.sweep.Swap(false)
	if len(slots) == 0 && !sweep && s.storage == "" {
		return
	}
	if s.storage == "" {
		if values, _ := s.query("AT+CPMS?"); onlyOf(values.at(0).text, wordLetters) {
			s.storage = values.at(0).text
		}
	}
	unread := slices.DeleteFunc(slots, func(at slot) bool {
		if _, ok := s.chooseStorage(at.memory); !ok {
			return false
		}
		return s.fetch(at.index) || s.broken == nil
	})
	queue.put(unread...)
	s.unreadStored = len(unread) > 0
	if sweep {
		s.sweepStored()
	}
	if _, ok := s.chooseStorage(s.storage); ok {
		s.storage = ""
	}
}

// chooseStorage returns the counts of used and total slots. It changes nothing
// that it could not put back.
func (s *session) chooseStorage(memory string) (fields, bool) {
	if s.storage == "" {
		return nil, false
	}
	lines, err := s.ask(`AT+CPMS="` + memory + `"`)
	return findFields(lines, "+CPMS"), err == nil
}

func (s *session) sweepStored() {
	counts, ok := s.chooseStorage("BM")
	if !ok && s.receiver.charset() == charsetUCS2 {
		counts, _ = s.chooseStorage(toUCS2("BM"))
	}
	// Some modems count slots from 0 and some from 1.
	left := counts.number(0)
	for index := 0; left > 0 && index <= min(counts.number(1), maxStored); index++ {
		if s.fetch(index) {
			left--
		}
	}
}

// fetch reads a slot, and frees it only if it held a broadcast.
func (s *session) fetch(index int) bool {
	before := s.receiver.stored.fetched.Load()
	c := newCall(fmt.Sprintf("AT+CMGR=%d", index))
	c.fetch = true
	_, _ = s.place(c) // an empty slot is an error on some modems and not on others
	if s.receiver.stored.fetched.Load() == before {
		return false
	}
	s.tell(fmt.Sprintf("AT+CMGD=%d", index))
	return true
}
