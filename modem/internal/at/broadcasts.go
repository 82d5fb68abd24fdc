package at

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"cbd/internal/salvage"
	"cbd/internal/vendorlines"
	"cbd/modem/internal/source"
	"cbd/pdu"
)

// This file is the part of the receiver that passes broadcasts on, whole or damaged.
// Nothing that looks like one is dropped without being counted (rule H2).

var errStrayHex = errors.New("a long run of hex came with no header that is known")

func (r *receiver) octets(h frameHeader, octets []byte) {
	if r.unit.trace.on() {
		r.unit.trace.broadcast(h.name, octets)
	}
	var err error
	if r.pages, err = pdu.Parse(r.pages[:0], octets); err != nil && isNetworksFault(octets) {
		r.unit.skip(err)
		return
	}
	r.deliverAll(h.name, err)
}

// isNetworksFault reports whether octets that are no message look just as they were sent: a
// page with an impossible number, or another type of UMTS message (TS 25.324 11.1).
func isNetworksFault(octets []byte) bool {
	const schedule, ansi41 = 2, 3
	return len(octets) == pageSize || len(octets) > pageSize && (octets[0] == schedule || octets[0] == ansi41)
}

// deliverAll passes on r.pages, which lie before the damage that err describes, if any.
func (r *receiver) deliverAll(name string, err error) {
	switch {
	case err != nil && len(r.pages) > 0:
		r.record(name, damaged, err)
	case err != nil:
		r.record(name, unreadable, err)
	case len(r.pages) > 0:
		r.record(name, intact, nil)
	}
	for i := range r.pages {
		r.deliver(&r.pages[i])
	}
}

func (r *receiver) deliver(page *pdu.Page) {
	r.unit.count.pages.Add(1)
	r.unit.owner.outbox.Emit(source.Event{Kind: source.PageHeard, Modem: r.unit.name, Page: *page})
	if !r.collector.Repeat(*r.lastRound.Load(), page) {
		r.collector.Intact(r.readTime(), page)
	}
}

// record accounts for a broadcast that came in a line of the given name.
func (r *receiver) record(name string, f fate, reason error) {
	if f != intact {
		r.skip(reason)
	}
	if name == "+CMGR" {
		r.waiting().found([...]slotContent{intact: slotBroadcast, damaged: slotDamaged, unreadable: slotDamaged}[f])
	}
	r.losses.note(f)
}

func (r *receiver) lost(h frameHeader, reason error) { r.record(h.name, unreadable, reason) }

func (r *receiver) damaged(h frameHeader, digits []byte, reason error) {
	r.salvage(h.name, salvage.Line{Digits: digits, Octets: h.length}, reason)
}

// salvage passes on what can be read of a damaged line.
func (r *receiver) salvage(name string, line salvage.Line, reason error) {
	remnants := salvage.Read(line, r.selected())
	if len(remnants) == 0 {
		r.record(name, unreadable, reason)
		return
	}
	r.record(name, damaged, reason)
	for i := range remnants {
		if remnant := &remnants[i]; remnant.Whole {
			r.unit.trace.broadcast(name+", and lost no text", remnant.Page.Bytes())
			r.deliver(&remnant.Page)
		} else {
			r.collector.Damaged(time.Now(), *remnant)
		}
	}
}

func (r *receiver) selected() pdu.Channels {
	if selection := r.unit.selection.Load(); selection != nil {
		return allChannels(*selection)
	}
	return nil
}

// passOnTexts passes on the damaged messages that are due. Only warnings are announced.
func (r *receiver) passOnTexts(now time.Time) {
	for _, t := range r.collector.Take(now) {
		r.unit.count.pages.Add(1)
		r.unit.emit(source.Event{Kind: source.TextHeard, Text: &source.Text{
			Channel: t.Channel, Serial: t.Serial, Language: t.Language, Text: t.Words, Partial: true, Done: func() {},
		}})
	}
}

func (r *receiver) text(h frameHeader, body []byte) {
	if h.name == "+CBM" && !r.textMode.Load() {
		r.doubt(signTextMode)
	}
	page, err := parseTextPage(h, body, r.charset())
	if err == nil {
		r.rebuilt(h.name, page, nil)
		return
	}
	err = fmt.Errorf("%s: %w", h.name[1:], err)
	if line, ok := damagedTextPage(h, body, r.charset()); ok {
		r.salvage(h.name, line, err)
	} else {
		r.lost(h, err)
	}
}

// rebuilt delivers a page that did not come as a PDU.
func (r *receiver) rebuilt(name string, page pdu.Page, err error) {
	if r.pages = r.pages[:0]; err == nil {
		r.unit.trace.broadcast(name+" in text mode", page.Bytes())
		r.pages = append(r.pages, page)
	}
	r.deliverAll(name, err)
}

// vendorReport takes a warning that comes in one line, and reports whether this was one.
func (r *receiver) vendorReport(name, rest string) bool {
	switch name {
	case vendorlines.Primary:
		var values []string
		for _, value := range splitFields(rest) {
			values = append(values, locationDigits(value, len("0031003100300030")))
		}
		page, err := vendorlines.ParsePrimary(strings.Join(values, ","))
		r.rebuilt(name, page, err)
	case vendorlines.Part:
		r.partsDue = time.Now().Add(r.unit.owner.Patience.TextEnd)
		r.joined(r.parts.Add(r.pages[:0], rest))
	default:
		page, isPrimary, err := parseVendorPrimary(name, rest)
		if err != nil {
			err = fmt.Errorf("%s: %w", name[1:], err)
		}
		if isPrimary {
			r.rebuilt(name, page, err)
		}
		return isPrimary
	}
	return true
}

// joined passes on a message that came in parts.
func (r *receiver) joined(pages []pdu.Page, err error) {
	r.pages = pages
	var damage *vendorlines.Damage
	if errors.As(err, &damage) {
		r.salvage(vendorlines.Part, salvage.Line{Digits: damage.Digits, Octets: damage.Octets, StartOnly: damage.StartOnly}, err)
		if r.pages, err = pages[damage.Pages:], nil; len(r.pages) == 0 {
			return
		}
	}
	if r.unit.trace.on() && len(r.pages) > 0 && err == nil {
		r.unit.trace.broadcast(vendorlines.Part, pdu.EncodeUMTS(r.pages))
	}
	r.deliverAll(vendorlines.Part, err)
}

// strayHex takes an unknown line that holds more hex than any reply. It may be the body
// of a warning whose header was lost, or a report that cbd does not know.
func (r *receiver) strayHex(line string) bool {
	const firstWarningChannel = 4352
	digits := strings.TrimRight(line, `"`)
	digits = digits[len(strings.TrimRight(digits, hexDigits)):]
	if len(digits) <= maxBareNumber {
		return false
	}
	octets, err := r.framer.unhex([]byte(digits))
	r.pages = r.pages[:0]
	if err == nil && len(octets) >= pageSize {
		r.pages, err = pdu.Parse(r.pages, octets)
	}
	// Lengths other than those of the two layouts show that something is missing.
	if err == nil && len(r.pages) > 0 && r.pages[0].Channel >= firstWarningChannel && r.selected().Contains(r.pages[0].Channel) &&
		(len(octets) == pageSize || len(octets) == len(pdu.EncodeUMTS(r.pages))) {
		r.octets(frameHeader{name: "+CBM"}, octets)
	} else {
		r.unit.skip(errStrayHex)
	}
	return true
}
