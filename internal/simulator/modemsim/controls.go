package modemsim

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"cbd/pdu"
)

const (
	maxArea = 1<<24 - 1 // of a 5G tracking area code
	maxCell = 1<<36 - 1 // of a 5G cell identity
	// maxSlots keeps a file within what an offset can reach.
	maxSlots = 16384
)

func (m *Modem) doCell(w *words) (string, error) {
	w.readOptions()
	cell := m.Cell()
	if len(w.options) == 0 {
		cell.ID++
	}
	cell.ID = pdu.CellID(w.numberOption("id", uint64(cell.ID), maxCell))
	cell.Area = pdu.AreaCode(w.numberOption("area", uint64(cell.Area), maxArea))
	cell.Technology = pdu.Technology(w.option("technology", string(cell.Technology)))
	w.choice("technology", string(cell.Technology), "gsm", "umts", "lte", "nr")
	cell.Network, cell.Located = w.network(w.option("network", string(cell.Network))), true
	roaming := cell.Network != m.Card().opts.Home
	if w.has("roaming") {
		roaming = w.onOff("roaming", w.option("roaming", ""))
	}
	return w.then(func() { m.enter(cell, roaming) })
}

func (m *Modem) doNetwork(w *words) (string, error) {
	cell := m.Cell()
	cell.Network = w.network(w.next())
	return w.then(func() { m.enter(cell, cell.Network != m.Card().opts.Home) })
}

func (m *Modem) enter(cell pdu.Cell, roaming bool) {
	m.move(func() { m.cell, m.roaming, m.covered = cell, roaming, true })
}

func (m *Modem) doCoverage(w *words) (string, error) {
	on := w.onOff("coverage", w.next())
	return w.then(func() { m.move(func() { m.covered = on }) })
}

func (m *Modem) doRadio(w *words) (string, error) {
	on := w.onOff("the radio", w.next())
	return w.then(func() { m.SetRadio(on) })
}

func (m *Modem) doPlug(w *words) (string, error) {
	if err := w.end(); err != nil {
		return "", err
	}
	if err := m.Plug(); err != nil {
		return "", err
	}
	return m.Path(), nil
}

func (m *Modem) doCard(w *words) (string, error) {
	action := w.next()
	switch action {
	case "cbmi":
		return m.doCardList(w, FileCBMI)
	case "cbmir":
		return m.doCardList(w, FileCBMIR)
	case "cbmid":
		return m.doCardList(w, FileCBMID)
	case "pws":
		flags := byte(w.number("the first octet of EF_PWS", w.next(), math.MaxUint8))
		return w.then(func() { m.UpdateCard(FilePWS, []byte{flags}) })
	case "swap":
		return m.doCardSwap(w)
	}
	state := w.choice("the action", action, "ready", "busy", "locked", "absent", "cbmi", "cbmir", "cbmid", "pws", "swap")
	return w.then(func() { m.SetCardState(CardState(state)) })
}

// doCardList replaces the content of a file, as its operator would over the air.
func (m *Modem) doCardList(w *words, file FileID) (string, error) {
	set := w.channels(w.next())
	var entries []pdu.Channel
	if file == FileCBMIR {
		for _, r := range set {
			entries = append(entries, r.First, r.Last)
		}
	} else {
		entries = slices.Collect(set.All())
	}
	room := len(m.Card().File(file)) / 2
	if len(entries) > room {
		w.fail("the list does not fit the file's %d octets; 'card swap slots=N' gives a larger card", 2*room)
	}
	return w.then(func() { m.UpdateCard(file, Slots(room, entries...)) })
}

func (m *Modem) doCardSwap(w *words) (string, error) {
	w.readOptions()
	slots := int(w.numberOption("slots", 5, maxSlots/2))
	opts := CardOptions{
		ICCID:    w.digits("iccid", w.option("iccid", "890010"+imeiFor("")[2:]), 18, 20),
		Home:     w.network(w.option("home", string(TestNetwork))),
		Classic:  w.choice("type", w.option("type", "usim"), "usim", "sim") == 1,
		ReadOnly: w.onOff("read-only", w.option("read-only", "off")),
		Files:    map[FileID][]byte{FileCBMI: Slots(slots), FileCBMID: Slots(slots), FileCBMIR: Slots(2 * slots)},
	}
	return w.then(func() {
		m.InsertCard(NewCard(opts))
		m.SetRoaming(m.Cell().Network != opts.Home)
	})
}

func (m *Modem) doWait(w *words) (string, error) {
	// The presidential level is the one that a daemon always asks for.
	channels := pdu.ChannelsOf(4370)
	if w.rest != "" && !strings.Contains(w.peek(), "=") {
		channels = w.channels(w.next())
	}
	w.readOptions()
	timeout := w.duration("timeout", w.option("timeout", "30s"))
	if err := w.end(); err != nil {
		return "", err
	}
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	return "", m.waitUntil(ctx, func() error { return m.listensTo(channels) })
}

func (m *Modem) doSleep(w *words) (string, error) {
	d := w.duration("the pause", w.next())
	if err := w.end(); err != nil {
		return "", err
	}
	select {
	case <-time.After(d):
		return "", nil
	case <-m.done:
		return "", errClosed
	}
}

func (m *Modem) doStatus(w *words) (string, error) {
	if err := w.end(); err != nil {
		return "", err
	}
	device := cmp.Or(m.Device(), "unplugged")
	m.mu.Lock()
	defer m.mu.Unlock()
	accepted := m.list.acceptedChannels()
	listening := "yes"
	if len(accepted) == 0 {
		listening = "no: " + m.deafTo(4370).Error()
	} else if err := m.listensTo(accepted); err != nil {
		listening = "no: " + err.Error()
	}
	return strings.Join([]string{
		fmt.Sprintf("device     %s (%s)", device, m.traits.name),
		"listening  " + listening,
		"+CNMI      " + m.indications.String(),
		"channels   " + cmp.Or(accepted.String(), "none"),
		fmt.Sprintf("cell       network=%s technology=%s area=0x%X id=0x%X (%s)",
			m.cell.Network, m.cell.Technology, m.cell.Area, m.cell.ID, m.service()),
		fmt.Sprintf("card       %s (%s); writes %d, downloads %d", m.card.ICCID(), m.cardState, m.card.Writes(), len(m.card.Envelopes())),
		fmt.Sprintf("EF_CBMI    %X", m.card.File(FileCBMI)),
	}, "\n"), nil
}

func (m *Modem) service() string {
	switch {
	case !m.registered():
		return "not registered"
	case m.roaming:
		return "roaming"
	}
	return "at home"
}
