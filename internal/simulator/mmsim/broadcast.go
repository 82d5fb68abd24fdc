package mmsim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/godbus/dbus/v5"

	"cbd/pdu"
)

const (
	broadcastInterface = modemInterface + ".CellBroadcast"
	messageInterface   = busName + ".Cbm"

	// pageLength is the number of characters in a page of 7-bit text.
	pageLength = 93
)

// The values of MMCbmState.
const (
	stateReceiving uint32 = 1
	stateReceived  uint32 = 2
)

// A Message is something to broadcast. It takes a page for every 93 characters.
type Message struct {
	Channel  pdu.Channel
	Serial   pdu.Serial
	Language pdu.Language
	Text     string
}

// pages cuts the text up, and pads the last page with CR (TS 23.038 6.1.2.2).
func (m Message) pages() []string {
	var pages []string
	for page := range slices.Chunk([]rune(m.Text), pageLength) {
		pages = append(pages, string(page)+strings.Repeat("\r", pageLength-len(page)))
	}
	if pages == nil {
		return []string{strings.Repeat("\r", pageLength)}
	}
	return pages
}

// A heldMessage is a Cbm object. A page that has not come is empty.
type heldMessage struct {
	*object
	channel pdu.Channel
	serial  pdu.Serial
	pages   []string
}

// A channelRange is an entry of the Channels property.
type channelRange struct{ First, Last uint32 }

// Broadcast sends every page of m, as from the air. It reports whether any was taken.
func (d *Modem) Broadcast(m Message) (taken bool) {
	d.change(func() {
		for i := range m.pages() {
			taken = d.takePage(m, i) || taken
		}
	})
	return taken
}

// BroadcastPage sends one page of m, counting from 1, and reports whether it was
// taken. It is not if the modem is disabled, the channel is not selected, or a held
// message has that channel, serial and page, whatever its text.
func (d *Modem) BroadcastPage(m Message, number int) (taken bool) {
	d.change(func() { taken = d.takePage(m, number-1) })
	return taken
}

func (d *Modem) takePage(m Message, i int) bool {
	if !d.accepts(m.Channel) {
		return false
	}
	at := slices.IndexFunc(d.held, func(h *heldMessage) bool { return h.channel == m.Channel && h.serial == m.Serial })
	if at < 0 {
		d.addMessage(m, i)
		return true
	}
	h := d.held[at]
	if i >= len(h.pages) || h.pages[i] != "" {
		return false
	}
	h.pages[i] = m.pages()[i]
	h.set(messageInterface, h.progress())
	return true
}

func (d *Modem) addMessage(m Message, i int) {
	pages := m.pages()
	h := &heldMessage{channel: m.Channel, serial: m.Serial, pages: make([]string, len(pages))}
	h.pages[i] = pages[i]
	values := h.progress()
	values["Channel"] = dbus.MakeVariant(uint32(m.Channel))
	values["MessageCode"] = dbus.MakeVariant(uint32(m.Serial.Code() & 0xff)) // the top two bits are lost
	values["Update"] = dbus.MakeVariant(uint32(m.Serial.Update()))
	if m.Language != "" {
		values["Language"] = dbus.MakeVariant(string(m.Language))
	}
	path := rootPath + dbus.ObjectPath(fmt.Sprint("/CBM/", d.manager.nextMessage))
	d.manager.nextMessage++
	h.object = d.manager.export(path, interfaces{messageInterface: values})
	d.held = slices.Insert(d.held, 0, h)
	d.announce("Added", path)
}

func (h *heldMessage) progress() properties {
	if slices.Contains(h.pages, "") {
		return properties{"State": dbus.MakeVariant(stateReceiving), "Text": dbus.MakeVariant("")}
	}
	return properties{"State": dbus.MakeVariant(stateReceived), "Text": dbus.MakeVariant(strings.Join(h.pages, ""))}
}

// Held returns the number of messages, finished or not, that no client has deleted.
func (d *Modem) Held() (n int) {
	d.change(func() { n = len(d.held) })
	return n
}

// Accepts reports whether a broadcast on c would be heard.
func (d *Modem) Accepts(c pdu.Channel) (ok bool) {
	d.change(func() { ok = d.accepts(c) })
	return ok
}

func (d *Modem) accepts(c pdu.Channel) bool { return d.state >= stateEnabled && d.channels.Contains(c) }

// Channels returns the modem's channel list.
func (d *Modem) Channels() (channels pdu.Channels) {
	d.change(func() { channels = d.channels })
	return channels
}

// SetChannels replaces the channel list, as another client would.
func (d *Modem) SetChannels(channels pdu.Channels) {
	d.change(func() {
		d.channels = channels
		d.publishChannels()
	})
}

func (d *Modem) publishChannels() {
	list := []channelRange{}
	for _, r := range d.channels {
		list = append(list, channelRange{uint32(r.First), uint32(r.Last)})
	}
	d.object.set(broadcastInterface, properties{"Channels": dbus.MakeVariant(list)})
}

func (d *Modem) serveBroadcast() properties {
	m := d.manager
	m.serve(d.object.path, broadcastInterface, methods{
		"List": d.list,
		"Delete": func(path dbus.ObjectPath) *dbus.Error {
			return m.guarded(Delete, func() *dbus.Error { return d.deleteMessage(path) })
		},
		"SetChannels": func(list []channelRange) *dbus.Error {
			return m.guarded(SetChannels, func() *dbus.Error { return d.setChannels(list) })
		},
	})
	return properties{"CellBroadcasts": dbus.MakeVariant(d.paths()), "Channels": dbus.MakeVariant([]channelRange{})}
}

func (d *Modem) needEnabled() *dbus.Error {
	if d.state < stateEnabled {
		return failure("Core.WrongState", "modem is not enabled")
	}
	return nil
}

func (d *Modem) list() (paths []dbus.ObjectPath, err *dbus.Error) {
	d.change(func() { paths, err = d.paths(), d.needEnabled() })
	return paths, err
}

func (d *Modem) setChannels(list []channelRange) *dbus.Error {
	if err := d.needEnabled(); err != nil {
		return err
	}
	if most := d.opts.MaxRanges; most > 0 && len(list) > most {
		if !d.opts.Truncate {
			return failure("MobileEquipment.Unknown", "Unknown error")
		}
		list = list[:most]
	}
	var ranges []pdu.Range
	for _, r := range list {
		if r.Last < r.First || r.Last > 0xffff {
			return failure("Core.InvalidArgs", "Invalid channels")
		}
		ranges = append(ranges, pdu.Range{First: pdu.Channel(r.First), Last: pdu.Channel(r.Last)})
	}
	d.channels = pdu.NewChannels(ranges...)
	d.publishChannels()
	return nil
}

func (d *Modem) deleteMessage(path dbus.ObjectPath) *dbus.Error {
	if err := d.needEnabled(); err != nil {
		return err
	}
	at := slices.Index(d.paths(), path)
	if at < 0 {
		return failure("Core.NotFound", "No CBM found with path "+string(path))
	}
	d.held[at].unexport()
	d.held = slices.Delete(d.held, at, at+1)
	d.announce("Deleted", path)
	return nil
}

func (d *Modem) dropMessages() {
	for _, h := range d.held {
		h.unexport()
	}
	d.held = nil
}

func (d *Modem) paths() []dbus.ObjectPath {
	paths := []dbus.ObjectPath{}
	for _, h := range d.held {
		paths = append(paths, h.path)
	}
	return paths
}

func (d *Modem) announce(signal string, path dbus.ObjectPath) {
	d.object.set(broadcastInterface, properties{"CellBroadcasts": dbus.MakeVariant(d.paths())})
	d.manager.signal(d.object.path, broadcastInterface+"."+signal, path)
}
