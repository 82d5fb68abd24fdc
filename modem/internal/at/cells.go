package at

import (
	"cmp"
	"slices"
	"sync/atomic"

	"cbd/modem/internal/source"
	"cbd/pdu"
)

// A cellTracker makes one serving cell of the reports of up to four domains.
// It belongs to the reading goroutine, but for its atomic fields.
type cellTracker struct {
	emit func(source.Event)
	ask  func(task)

	reports [domainCount]registration
	heard   [domainCount]bool
	// areaFrom is the domain that the current cell's area comes from.
	areaFrom      domain
	current, sent registration

	// moves counts the times that the network may have changed. An answer about
	// the network holds only if the count stood still while it was awaited.
	moves atomic.Uint64
	// unnamed is set from such a move until the network is known.
	unnamed atomic.Bool
	// unregistered is set while the modem says that it is registered nowhere.
	unregistered atomic.Bool
	// narrowband is set while the serving cell is one of NB-IoT.
	narrowband atomic.Bool
}

// forget makes the next report count as a return of registration.
func (t *cellTracker) forget() {
	t.reports, t.heard = [domainCount]registration{}, [domainCount]bool{}
}

func (t *cellTracker) registered() bool {
	return slices.ContainsFunc(t.reports[:], func(r registration) bool { return r.roaming != source.Unregistered })
}

// report takes one domain's line. asked says that it may be the reply to a query.
func (t *cellTracker) report(d domain, r registration, asked bool) {
	before, first, returning := t.reports[d], !t.heard[d], !t.registered()
	t.reports[d], t.heard[d] = r, true
	unregistered := !t.registered()
	t.narrowband.Store(slices.ContainsFunc(t.reports[:], func(r registration) bool { return r.narrowband }))
	if t.unregistered.Swap(unregistered) != unregistered || unregistered && !asked {
		t.ask(taskCoverage)
	}
	if r.roaming == source.Unregistered {
		// Losing coverage is no change of place (rule R7).
		t.unnamed.Store(t.unnamed.Load() && !unregistered)
		return
	}
	if !asked {
		t.ask(taskNetwork) // two networks may use one area code
	}
	if r == before {
		return
	}
	if !r.cell.Located && !asked {
		t.ask(taskCell)
	}
	if !returning {
		if !r.cell.Located && t.reports[t.areaFrom].cell.Located && t.areaFrom != d {
			return
		}
		if d < t.areaFrom && t.reports[t.areaFrom].cell.Located {
			t.reportLesser(d, r, before, first && asked)
			return
		}
	}
	t.move(d, r, returning)
}

// reportLesser takes the report of a domain that knows less than the current
// one: on LTE, +CREG gives a location area where +CEREG gives the tracking area.
func (t *cellTracker) reportLesser(d domain, r, before registration, opening bool) {
	sameCell := r.cell.ID == t.current.cell.ID
	switch {
	case opening, sameCell && (!before.cell.Located || before.cell.ID != r.cell.ID):
		// It says what is known already.
	case !sameCell && r.roaming == before.roaming && r.cell.Area == before.cell.Area && r.cell.Technology == before.cell.Technology:
		// It is first with a new cell, and gives no reason to doubt the rest.
		t.current.cell.ID = r.cell.ID
		t.send()
	default:
		t.move(d, r, false)
	}
}

func (t *cellTracker) move(d domain, r registration, returning bool) {
	old := t.current
	sameCell := r.cell.Located == old.cell.Located && r.cell.ID == old.cell.ID
	sameArea := r.cell.Located == old.cell.Located && r.cell.Area == old.cell.Area
	if sameCell || sameArea {
		r.cell.Technology = cmp.Or(r.cell.Technology, old.cell.Technology)
	}
	sameKind := r.cell.Technology == old.cell.Technology || old.cell.Technology == ""
	// A better domain's word on the same cell is no move.
	refined := d > t.areaFrom && sameCell && r.cell.Located
	if !returning && r.roaming == old.roaming && (sameArea && sameKind || refined) {
		r.cell.Network = old.cell.Network
	} else {
		t.moves.Add(1)
		t.unnamed.Store(true)
		t.ask(taskNetwork)
	}
	t.areaFrom, t.current = d, r
	t.send()
}

// name takes the reply to a +COPS? that was sent when moves had the value move.
func (t *cellTracker) name(operator pdu.Cell, move uint64) {
	if move != t.moves.Load() {
		return
	}
	t.unnamed.Store(false)
	if !t.registered() && operator.Network != t.current.cell.Network {
		t.current = registration{} // the last cell was another network's
	}
	t.current.cell.Network = operator.Network
	t.current.cell.Technology = cmp.Or(t.current.cell.Technology, operator.Technology)
	t.send()
}

func (t *cellTracker) send() {
	if t.current != t.sent {
		t.sent = t.current
		t.emit(source.Event{Kind: source.CellChanged, Cell: t.current.cell, Roaming: t.current.roaming})
	}
}
