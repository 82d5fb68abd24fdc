package geo

import (
	"cbd/engine/internal/moment"
	"cbd/engine/internal/warning"
)

// Restore takes back a text that was kept for ForPosition or ForArrival.
func (f *Fence) Restore(now moment.Time, id warning.RecordID, state warning.Wait, t warning.Text) {
	h := &held{Text: t, id: id, state: state, last: t.Heard}
	f.held = append(f.held, h)
	area, hasArea := areaOf(&t)
	f.noteArea(&t, area)
	if f.Fixed != nil || !hasArea {
		f.check(now, h, false)
		return
	}
	f.asking = true
	if state == warning.ForPosition {
		waited, sure := moment.Age(now, t.Heard)
		if !sure {
			waited = waitFor(area)
		}
		h.due = moment.After(now, max(0, waitFor(area)-waited))
	}
}

// StoreAll writes every held text again.
func (f *Fence) StoreAll() {
	for _, h := range f.held {
		f.Store.Keep(&h.id, h.state, h.Text)
	}
}
