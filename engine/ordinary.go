package engine

import (
	"slices"

	"cbd/engine/internal/warning"
	"cbd/pdu"
)

// hearOrdinary takes a page that has passed the filters and is no warning.
func (e *Engine) hearOrdinary(now Time, r *receiver, p *pdu.Page) {
	class2 := p.Coding.Class() == pdu.Class2
	if isImmediate(p.Channel, p.Serial) && !class2 {
		e.hearImmediate(now, r, p)
		return
	}
	heard := Heard{Channel: p.Channel, Serial: p.Serial}
	former, known := e.recallHeader(now, r, &heard)
	if known {
		return
	}
	if class2 { // D3
		e.rememberHeader(now, r, heard, former)
		return
	}
	if pages := e.assemble(now, r, p); pages != nil {
		e.deliver(now, r, arrivalOf(pages, r.name, r.cell.Network), heard, former)
	}
}

// hearOrdinaryText is hearOrdinary for a source that hides the scope. The text
// stands in for the place: a header that returns with other words is new.
func (e *Engine) hearOrdinaryText(now Time, r *receiver, a arrival) {
	heard := Heard{
		Channel: a.channel,
		Serial:  pdu.NewSerial(pdu.ScopeNetwork, a.serial.Code(), a.serial.Update()),
		Text:    warning.DigestOf(a.content),
	}
	if former, known := e.recallHeader(now, r, &heard); !known {
		e.deliver(now, r, a, heard, former)
	}
}

// deliver stores and announces a new message, or the update of former (R3).
func (e *Engine) deliver(now Time, r *receiver, a arrival, heard Heard, former *memory) {
	var outdated *Summary
	if former != nil {
		outdated = e.stores.find(former.Message)
		heard.Message = former.Message
	}
	if a.empty() || e.takeIndex(a) {
		e.rememberHeader(now, r, heard, former)
		return
	}
	if outdated != nil && outdated.Store != StoreInbox { // M2
		outdated = nil
	}
	if !e.inboxTakes(a.size(), outdated) {
		e.counters.Refused++
		return // and forget it, so that it arrives once there is room (M3)
	}
	m := e.message(now, a)
	m.Replaces = heard.Message
	e.announce(&m)
	if outdated != nil {
		e.remove(outdated, Replaced)
	}
	heard.Message = m.ID
	e.rememberHeader(now, r, heard, former)
}

// A Download is a page for a modem's card (S5).
type Download struct {
	Modem ModemName
	Page  pdu.Page
}

// download hands a page to the card, once.
func (e *Engine) download(now Time, r *receiver, p *pdu.Page) {
	if r.card.NoDownload {
		return
	}
	heard := downloadRecord(r, p)
	if former, known := e.recallHeader(now, r, &heard); !known {
		e.rememberHeader(now, r, heard, former)
		e.ready.Downloads = append(e.ready.Downloads, Download{r.name, *p})
	}
}

// Undelivered says that a Download did not reach the card, so that the page's
// next repetition is tried.
func (e *Engine) Undelivered(d Download) {
	r := e.modems[d.Modem]
	if r == nil {
		return
	}
	heard := downloadRecord(r, &d.Page)
	for _, m := range slices.Clone(e.headers.Get(heard.headerKey())) {
		if m.Serial == heard.Serial {
			e.forgetHeader(m)
		}
	}
}

func downloadRecord(r *receiver, p *pdu.Page) Heard {
	return Heard{Channel: p.Channel, Serial: p.Serial, Card: r.card.ID, Page: p.Number}
}
