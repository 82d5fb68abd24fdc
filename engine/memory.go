package engine

import (
	"time"

	"cbd/engine/internal/lru"
	"cbd/engine/internal/moment"
)

const (
	// maxHeaders and memoryLife bound the memory of ordinary messages (R8). Warnings have
	// a table of their own, so ordinary traffic cannot push one out.
	maxHeaders = 16384
	memoryLife = 24 * time.Hour

	// refreshDelay is how long the time of a repeat stays in memory alone.
	refreshDelay = 10 * time.Minute
)

// A memory is an ordinary message that has been heard.
type memory struct {
	lru.Link
	Heard
	// unstored is how far Last is ahead of the copy in storage.
	unstored time.Duration
}

// remember adds heard to the table, after dropping what is too old or too much.
func (e *Engine) remember(now Time, heard Heard) *memory {
	for e.headers.Len() > 0 {
		oldest := e.headers.Oldest()
		if age, _ := moment.Age(now, oldest.Last); age < memoryLife && e.headers.Len() < maxHeaders {
			break
		}
		e.forgetHeader(oldest)
	}
	m := &memory{Heard: heard}
	e.headers.Add(heard.headerKey(), m)
	return m
}

// storeMemory writes m as it now is.
func (e *Engine) storeMemory(m *memory) {
	heard := m.Heard
	m.unstored = 0
	put(&e.ready.Write.Heard, m.ID, &heard)
}

// heardAgain notes a repeat, in memory alone.
func (e *Engine) heardAgain(now Time, m *memory) {
	age, _ := moment.Age(now, m.Last)
	m.Last, m.unstored = now, m.unstored+age
	e.storeRepeatTimesLater(now)
}

func (e *Engine) storeRepeatTimesLater(now Time) {
	if e.refreshAt == 0 {
		e.refreshAt = moment.After(now, refreshDelay)
	}
}

// storeRepeatTimes writes the memories whose stored time is behind by more than
// lag, so that what is still on the air stays known across a restart (R2, W4).
func (e *Engine) storeRepeatTimes(now Time, lag time.Duration) {
	e.refreshAt = 0
	for m := range e.headers.All() {
		if dated, corrected := moment.Redate(now, m.Last); corrected || m.unstored > lag {
			m.Last = dated
			e.storeMemory(m)
		}
	}
	e.events.StoreTimes(now, lag)
	e.storeLastHeard(now)
}
