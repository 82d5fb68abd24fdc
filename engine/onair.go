package engine

import (
	"time"

	"cbd/engine/internal/moment"
)

// heardPause is the least time between two WarningHeard notices for one warning.
const heardPause = time.Minute

// onAir is what the engine notes of a stored warning that has been repeated (W13).
type onAir struct {
	// nextNotice is the earliest time for the next WarningHeard.
	nextNotice Uptime
	// stored is the LastHeard that storage has.
	stored UnixMicro
}

// warningHeard notes, in memory alone, that a warning is still on the air. It does
// nothing if there is no such message.
func (e *Engine) warningHeard(now Time, id ID) {
	m := e.stores.find(id)
	if m == nil {
		return
	}
	state, noted := e.onAir[id]
	if !noted {
		state.stored = m.LastHeard
	}
	m.LastHeard = now.Wall
	if now.Uptime >= state.nextNotice {
		state.nextNotice = moment.After(now, heardPause)
		put(&e.onAir, id, state)
		e.notify(Notice{Kind: WarningHeard, Message: Message{Summary: *m}})
		e.storeRepeatTimesLater(now)
	}
}

// storeLastHeard writes each LastHeard that has moved since it was stored.
func (e *Engine) storeLastHeard(now Time) {
	for id, state := range e.onAir {
		m := e.stores.find(id)
		if m != nil && m.LastHeard != state.stored {
			put(&e.ready.Write.LastHeard, id, m.LastHeard)
			e.onAir[id] = onAir{state.nextNotice, m.LastHeard}
		}
		if m == nil || now.Uptime >= state.nextNotice {
			delete(e.onAir, id)
		}
	}
}
