package engine

import (
	"cbd/engine/internal/moment"
	"cbd/engine/internal/place"
	"cbd/pdu"
)

// A headerKey is what an ordinary message shares with its updates, and with its
// namesakes in other places (R1, R4).
type headerKey struct {
	card    CardID
	channel pdu.Channel
	series  pdu.Serial
	page    uint8
}

func (h *Heard) headerKey() headerKey {
	return headerKey{h.Card, h.Channel, seriesOf(h.Serial), h.Page}
}

// seriesOf returns a serial without its update number.
func seriesOf(s pdu.Serial) pdu.Serial { return pdu.NewSerial(s.Scope(), s.Code(), 0) }

// recallHeader judges an ordinary message by what was heard in this place. It is
// known if it is a repeat (R2) or older than what was heard (R3). Otherwise
// former, unless nil, is what it updates.
func (e *Engine) recallHeader(now Time, r *receiver, heard *Heard) (former *memory, known bool) {
	peers := e.headers.Get(heard.headerKey())
	older := false
	for _, m := range peers {
		if age, _ := moment.Age(now, m.Last); age >= memoryLife || !place.Same(heard.Serial.Scope(), m.Place, r.cell) {
			continue
		}
		switch {
		case heard.Serial.Update().Supersedes(m.Serial.Update()):
			if former == nil {
				former = m
			}
		case m.Serial != heard.Serial:
			// Where the source hides the scope, other words in another cell may be
			// another message.
			older = older || m.Text == heard.Text || place.Same(pdu.ScopeCell, m.Place, r.cell)
		case m.Text != heard.Text:
		default:
			e.counters.Repeats++
			e.heardAgain(now, m)
			e.headers.Touch(m, peers)
			e.sharpenMemory(m, r.cell)
			return nil, true
		}
	}
	if older && former == nil {
		e.counters.Repeats++
		return nil, true
	}
	return former, false
}

// rememberHeader records heard, in place of former unless that is nil.
func (e *Engine) rememberHeader(now Time, r *receiver, heard Heard, former *memory) {
	if former != nil {
		e.forgetHeader(former)
	}
	heard.ID, heard.Modem, heard.Place, heard.Last = e.nextRecordID(), r.name, r.cell, now
	e.storeMemory(e.remember(now, heard))
	r.unplaced = r.unplaced || r.isVague()
}

func (e *Engine) forgetHeader(m *memory) {
	e.headers.Remove(m)
	put(&e.ready.Write.Heard, m.ID, nil)
}

// sharpenMemory fills in a place that was not known when m was first heard.
func (e *Engine) sharpenMemory(m *memory, cell pdu.Cell) {
	if !place.Vague(m.Place) {
		return
	}
	sharper := place.Sharpen(m.Place, cell)
	if m.Serial.Scope() == pdu.ScopeNetwork && sharper.Network == "" {
		sharper.Network = cell.Network // whichever cell it is
	}
	if sharper != m.Place {
		m.Place = sharper
		e.storeMemory(m)
	}
}
