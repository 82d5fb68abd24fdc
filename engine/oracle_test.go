package engine_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cbd/engine"
	"cbd/pdu"
)

// The tests in this file run the engine beside an oracle. A generated network issues,
// updates and translates warnings and reuses serials. Two modems hear them with loss,
// reordering, handovers and restarts. Every page names its event, so the oracle knows
// what the engine can only infer.
//
// No receiver could decide these inputs, so the network does not make them:
//
//   - Part of one text and then only the other part of a second, with the same header, in
//     the same place and within 35 minutes. They are exactly the pages of one text. So a
//     text that follows another that closely is first heard whole and in order.
//   - Different events with the same words, serial and channel. That is a repeat.
//   - An event that is first heard after its own update. It looks like a new one with an
//     older number, which W4 announces.
//
// And these cannot be told from two events, so they may sound twice: parts of one text
// that are heard by different modems, in different places, more than 35 minutes apart, or
// with another text between them.

const (
	joinTime = 35 * time.Minute
	gsmPage  = 1883 * time.Millisecond
)

// An event is one text that the network sends.
type event struct {
	name   string
	header pdu.Header
	parts  []string
	// update is the event that ended this one, if any did.
	update *event

	firstHeard engine.Uptime
	heardIn    []stream
	// scattered says that its pages were heard in a way that does not let them join.
	scattered bool
	// heardWhole says that a modem has heard all of one transmission.
	heardWhole bool

	messages  []engine.ID
	sounded   engine.Uptime // the latest time
	everWhole bool
}

// A stream is what the rules require pages to share if they are to join.
type stream struct {
	modem  engine.ModemName
	header pdu.Header
	place  pdu.Cell
}

type lastInStream struct {
	event *event
	at    engine.Uptime
}

type world struct {
	t *rapid.T
	*rig
	cells    map[engine.ModemName]pdu.Cell
	events   []*event
	onAir    []*event
	streams  map[stream]lastInStream
	restarts int
}

var (
	oracleModems = []engine.ModemName{"a", "b"}
	pageName     = regexp.MustCompile(`(e\d+)p\d+;`)
)

// plainAtlas has one channel, so that the many restarts need not read the country table.
type plainAtlas struct{}

func (plainAtlas) Country(pdu.MCC) engine.Country { return "" }

func (plainAtlas) Plan(engine.Country) engine.Plan {
	return engine.Plan{Channels: []engine.WarningChannels{{Channels: pdu.ChannelsOf(4370), Level: engine.Presidential}}}
}

func TestW4ToW12AgainstAnOracle(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := &world{t: t, rig: newRig(), cells: make(map[engine.ModemName]pdu.Cell), streams: make(map[stream]lastInStream)}
		w.config.Atlas = plainAtlas{}
		w.start()
		for _, modem := range oracleModems {
			w.move(modem)
		}
		w.issue()
		steps := []func(){w.issue, w.update, w.translate, w.reuse, w.transmit, w.transmit, w.transmit, w.interleave, w.handOver, w.userActs}
		for range 30 {
			steps[rapid.IntRange(0, len(steps)-1).Draw(t, "step")]()
		}
		w.pause(time.Minute)
		w.checkNothingIsLost()
	})
}

func (w *world) chance(label string, oneIn int) bool {
	return rapid.IntRange(1, oneIn).Draw(w.t, label) == oneIn
}

func (w *world) anyOnAir() *event {
	return w.onAir[rapid.IntRange(0, len(w.onAir)-1).Draw(w.t, "event")]
}

func (w *world) add(h pdu.Header) *event {
	e := &event{name: fmt.Sprint("e", len(w.events)), header: h}
	for number := range h.Total {
		e.parts = append(e.parts, fmt.Sprintf("%sp%d;", e.name, number+1))
	}
	w.events, w.onAir = append(w.events, e), append(w.onAir, e)
	return e
}

// withdraw takes off the air, and returns, every language of a warning.
func (w *world) withdraw(h pdu.Header) (gone []*event) {
	w.onAir = slices.DeleteFunc(w.onAir, func(e *event) bool {
		if e.header.Serial != h.Serial {
			return false
		}
		gone = append(gone, e)
		return true
	})
	return gone
}

func (w *world) issue() {
	scope := pdu.Scope(rapid.IntRange(0, 3).Draw(w.t, "scope"))
	total := rapid.Uint8Range(1, 4).Draw(w.t, "pages")
	w.add(pdu.Header{Channel: 4370, Serial: pdu.NewSerial(scope, pdu.Code(len(w.events)), 0), Coding: 0x01, Total: total})
}

func (w *world) update() {
	h := w.anyOnAir().header
	ended := w.withdraw(h)
	h.Serial = pdu.NewSerial(h.Serial.Scope(), h.Serial.Code(), h.Serial.Update()+1)
	update := w.add(h)
	for _, e := range ended {
		e.update = update
	}
}

func (w *world) translate() {
	h := w.anyOnAir().header
	h.Coding = rapid.SampledFrom([]pdu.Coding{0x00, 0x01, 0x03, 0x48}).Draw(w.t, "coding")
	if !slices.ContainsFunc(w.onAir, func(e *event) bool { return e.header == h }) {
		w.add(h)
	}
}

func (w *world) reuse() {
	h := w.anyOnAir().header
	w.withdraw(h)
	w.add(h)
}

func (w *world) move(modem engine.ModemName) {
	w.cells[modem] = pdu.Cell{
		Network: "00101", Technology: pdu.GSM, Located: true,
		Area: pdu.AreaCode(rapid.IntRange(1, 2).Draw(w.t, "area")), ID: pdu.CellID(rapid.IntRange(1, 2).Draw(w.t, "cell")),
	}
	w.Locate(modem, w.cells[modem], engine.Home)
}

func (w *world) handOver() { w.move(rapid.SampledFrom(oracleModems).Draw(w.t, "modem")) }

func (w *world) userActs() {
	pending := w.Pending()
	if len(pending) == 0 {
		return
	}
	m, err := w.whole(rapid.SampledFrom(pending).Draw(w.t, "message"))
	if err == nil {
		err = rapid.SampledFrom([]func(engine.Message) error{
			w.Acknowledge, w.Save, func(m engine.Message) error { return w.Delete(m.ID) },
		}).Draw(w.t, "action")(m)
	}
	if err != nil {
		w.t.Fatal(err)
	}
	w.ready()
}

func (w *world) streamOf(modem engine.ModemName, e *event) stream {
	place := w.cells[modem]
	switch e.header.Serial.Scope() {
	case pdu.ScopeNetwork:
		place = pdu.Cell{}
	case pdu.ScopeArea:
		place.ID = 0
	default:
	}
	return stream{modem, e.header, place}
}

// A transmission is the pages of one repetition that reach a modem, in their order.
type transmission struct {
	event *event
	modem engine.ModemName
	pages []pdu.Page
	whole bool
}

func (w *world) prepare(modem engine.ModemName, e *event) *transmission {
	tr := &transmission{event: e, modem: modem, pages: pagesOf(e.header, e.parts...), whole: true}
	last := w.streams[w.streamOf(modem, e)]
	if last.event != nil && last.event != e && w.now.Uptime-last.at <= engine.Uptime(joinTime) {
		last.event.scattered = true
		return tr
	}
	if w.chance("reorder", 4) {
		tr.pages = rapid.Permutation(tr.pages).Draw(w.t, "order")
	}
	tr.pages = slices.DeleteFunc(tr.pages, func(pdu.Page) bool { return w.chance("loss", 3) })
	tr.whole = len(tr.pages) == len(e.parts) && slices.IsSortedFunc(tr.pages, func(a, b pdu.Page) int { return int(a.Number) - int(b.Number) })
	return tr
}

func (w *world) transmit() {
	w.play(w.prepare(rapid.SampledFrom(oracleModems).Draw(w.t, "modem"), w.anyOnAir()))
}

// interleave has two warnings take turns on one modem, or one warning reach both modems.
func (w *world) interleave() {
	first, second := w.anyOnAir(), w.anyOnAir()
	if first == second {
		w.play(w.prepare("a", first), w.prepare("b", first))
	} else {
		w.play(w.prepare("a", first), w.prepare("a", second))
	}
}

func (w *world) play(transmissions ...*transmission) {
	restarts := w.restarts
	for i := range pdu.MaxPages {
		for _, tr := range transmissions {
			if i < len(tr.pages) {
				w.hear(tr, &tr.pages[i])
			}
		}
	}
	for _, tr := range transmissions {
		// A repeat is not written to storage, so a restart forgets the known pages of a transmission.
		tr.event.heardWhole = tr.event.heardWhole || tr.whole && w.restarts == restarts
		if tr.whole && w.chance("text-only copy", 4) {
			// This is what ModemManager makes of the same transmission.
			serial := pdu.NewSerial(0, tr.event.header.Serial.Code()&0xff, tr.event.header.Serial.Update())
			w.Text(w.now, "modemmanager", engine.Text{Channel: 4370, Serial: serial, Text: strings.Join(tr.event.parts, "")})
			w.judge()
		}
	}
	w.pause(rapid.SampledFrom([]time.Duration{0, 5 * time.Second, 20 * time.Second, 5 * time.Minute, 40 * time.Minute}).Draw(w.t, "pause"))
}

func (w *world) hear(tr *transmission, p *pdu.Page) {
	e, s := tr.event, w.streamOf(tr.modem, tr.event)
	if !slices.Contains(e.heardIn, s) {
		e.heardIn = append(e.heardIn, s)
	}
	if e.firstHeard == 0 {
		e.firstHeard = w.now.Uptime
	}
	e.scattered = e.scattered || len(e.heardIn) > 1 || w.now.Uptime-e.firstHeard > engine.Uptime(joinTime)
	w.streams[s] = lastInStream{e, w.now.Uptime}
	w.t.Logf("%v %s hears %s", time.Duration(w.now.Uptime), tr.modem, e.parts[p.Number-1])
	w.Page(w.now, tr.modem, p)
	w.judge()
	if w.chance("restart", 12) {
		w.restart()
	}
	w.pause(gsmPage)
}

func (w *world) restart() {
	w.t.Log("restart")
	w.restarts++
	w.start()
	for _, modem := range oracleModems {
		w.Locate(modem, w.cells[modem], engine.Home)
	}
	w.judge()
}

func (w *world) pause(d time.Duration) {
	const soon = 20 * time.Second // Every deadline falls within this, so tones are dated closely.
	w.wait(min(d, soon))
	w.judge()
	w.wait(max(0, d-soon))
	w.judge()
}

// judge checks all that the engine has announced since the last call.
func (w *world) judge() {
	for _, n := range w.ready().Notices {
		if n.Kind != engine.MessageReceived && n.Kind != engine.MessageChanged {
			continue
		}
		m := n.Message
		w.t.Logf("%v message %s", time.Duration(w.now.Uptime), describe(m))
		e := w.eventOf(m)
		if n.Kind == engine.MessageReceived && m.Tone != engine.ToneNone {
			w.checkTone(e, m)
			e.sounded = w.now.Uptime
		}
		if n.Kind == engine.MessageReceived {
			e.messages = append(e.messages, m.ID)
		} else if !slices.Contains(e.messages, m.ID) {
			w.t.Fatalf("%q has rewritten another event's message", m.Text)
		}
		e.everWhole = e.everWhole || !m.Partial
	}
}

// eventOf returns the one event whose words a message has.
func (w *world) eventOf(m engine.Message) *event {
	names := pageName.FindAllStringSubmatch(m.Text, -1)
	e := w.events[slices.IndexFunc(w.events, func(e *event) bool { return e.name == names[0][1] })]
	if slices.ContainsFunc(names, func(name []string) bool { return name[1] != e.name }) {
		w.t.Fatalf("%q mixes two events", m.Text)
	}
	if missing := len(names) < len(e.parts); m.Partial != missing || strings.Contains(m.Text, pdu.Gap) != missing {
		w.t.Fatalf("%q of %d pages has Partial %t", m.Text, len(e.parts), m.Partial)
	}
	return e
}

func (w *world) checkTone(e *event, m engine.Message) {
	recently := w.now.Uptime-e.sounded < engine.Uptime(joinTime-time.Minute)
	switch {
	case e.update != nil && e.update.sounded != 0:
		w.t.Fatalf("%q sounds after its update", m.Text)
	case e.sounded == 0:
	case e.everWhole || !e.scattered || recently && !m.Partial:
		w.t.Fatalf("%q sounds twice", m.Text)
	}
}

func (w *world) checkNothingIsLost() {
	for _, e := range w.events {
		if e.firstHeard != 0 && e.sounded == 0 {
			w.t.Fatalf("%s was heard, and never sounded", e.name)
		}
		if e.heardWhole && !e.everWhole {
			w.t.Fatalf("%s was heard whole, and never shown so", e.name)
		}
	}
	if w.WarningDeadline() != 0 {
		w.t.Fatal("a warning still keeps the device awake")
	}
}
