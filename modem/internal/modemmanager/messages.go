package modemmanager

import (
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/godbus/dbus/v5"

	"cbd/modem/internal/source"
	"cbd/pdu"
)

// A heldMessage is one Cbm object.
type heldMessage struct {
	properties propertySet // nil until read, and again once handed on
	channel    pdu.Channel
	since      time.Time // when it was read, or handed on
	handedOn   bool
	gone       bool // ModemManager no longer has it
	failed     bool // reading or deleting it failed, and waits for another try
	done       atomic.Bool
}

// An inbox hands on the messages that ModemManager holds for one modem, and
// deletes them afterwards: while it holds one, it drops every page with the same
// channel and serial, even a new warning's.
type inbox struct {
	modem    *managedModem
	messages map[dbus.ObjectPath]*heldMessage
	deleting bool
	err      error // why the last deletion failed
	retry    backoff
}

func (b *inbox) note(path dbus.ObjectPath) {
	if b.messages[path] == nil && path.IsValid() {
		b.messages[path] = &heldMessage{}
	}
}

// forget marks a message as gone. It is dropped once CellBroadcasts agrees, so that
// a list that lags behind cannot bring it back.
func (b *inbox) forget(path dbus.ObjectPath) {
	if m := b.messages[path]; m != nil {
		m.gone = true
	}
}

func (b *inbox) update(path dbus.ObjectPath, changes propertySet) {
	if m := b.messages[path]; m != nil && m.properties != nil {
		maps.Copy(m.properties, changes)
	}
}

// restart asks what is there. Enabling a modem drops its messages with no signal.
func (b *inbox) restart() {
	b.doubt()
	d := b.modem
	// The bus policy of 1.24 keeps List to root; the property serves everyone else.
	var paths []dbus.ObjectPath
	if d.session.ask(d.path, broadcastInterface+".List").Store(&paths) == nil {
		for _, path := range paths {
			b.note(path)
		}
	}
}

func (b *inbox) doubt() {
	b.retry.at = time.Time{}
	for _, m := range b.messages {
		m.properties, m.failed = nil, false
	}
}

func (b *inbox) settle(alarm *alarmClock) {
	listed := map[dbus.ObjectPath]bool{}
	for _, path := range propertyOf[[]dbus.ObjectPath](b.modem.interfaces[broadcastInterface], "CellBroadcasts") {
		listed[path] = true
		b.note(path)
	}
	if alarm.due(b.retry.at) {
		b.doubt()
	}
	var unread []dbus.ObjectPath
	for path, m := range b.messages {
		switch {
		case m.gone && !listed[path]:
			delete(b.messages, path)
		case !m.gone && !m.handedOn:
			unread = append(unread, path)
		}
	}
	slices.SortFunc(unread, olderFirst)
	for _, path := range unread {
		b.take(path, b.messages[path])
	}
	b.tidy(alarm)
}

// take reads a message if need be, and hands it on if it is finished.
func (b *inbox) take(path dbus.ObjectPath, m *heldMessage) {
	const received = 2 // MM_CBM_STATE_RECEIVED
	s := b.modem.session
	if m.properties == nil && !b.read(path, m) || propertyOf[uint32](m.properties, "State") != received {
		return
	}
	text := &source.Text{
		Channel:  m.channel,
		Serial:   pdu.NewSerial(0, pdu.Code(propertyOf[uint32](m.properties, "MessageCode")), pdu.Update(propertyOf[uint32](m.properties, "Update"))),
		Language: language(propertyOf[string](m.properties, "Language")),
		Text:     pdu.Clean(propertyOf[string](m.properties, "Text")),
		Done: func() {
			m.done.Store(true)
			s.nudge()
		},
	}
	m.properties, m.handedOn, m.since = nil, true, time.Now()
	b.modem.place.stale = true
	s.emit(source.Event{Kind: source.TextHeard, Modem: b.modem.name, Text: text})
}

func (b *inbox) read(path dbus.ObjectPath, m *heldMessage) bool {
	s := b.modem.session
	if m.failed {
		return false
	}
	if err := s.ask(path, propertiesInterface+".GetAll", messageInterface).Store(&m.properties); err != nil {
		if isDenied(err) {
			s.failedToRead(err)
		}
		m.failed, m.gone = true, !isUnanswered(err) && !isDenied(err)
		return false
	}
	m.channel = pdu.Channel(propertyOf[uint32](m.properties, "Channel"))
	if m.since.IsZero() {
		m.since = time.Now()
	}
	return true
}

// language returns code if it is two letters. It is junk for some coding schemes.
func language(code string) pdu.Language {
	code = strings.ToLower(code)
	if len(code) != 2 || strings.Trim(code, "abcdefghijklmnopqrstuvwxyz") != "" {
		return ""
	}
	return pdu.Language(code)
}

// tidy deletes, one at a time, the messages that are done with and those that were
// never finished. The pages of the latter would be joined to the next message with
// their serial; they are given longer than the slowest repetition, 4095 s on LTE,
// because a modem may deliver each page only once.
func (b *inbox) tidy(alarm *alarmClock) {
	timing := b.modem.session.timing
	for path, m := range b.messages {
		if b.deleting || !b.modem.ready() {
			return
		}
		switch {
		case m.gone, m.failed, m.since.IsZero():
		case m.done.Load() && alarm.due(m.since.Add(timing.linger)),
			!m.handedOn && alarm.due(m.since.Add(timing.abandon)):
			b.delete(path, m)
		}
	}
}

func (b *inbox) delete(path dbus.ObjectPath, m *heldMessage) {
	s := b.modem.session
	b.deleting = true
	s.start(b.modem, func(call *dbus.Call) {
		b.deleting = false
		if call.Err == nil || errorIs(call.Err, busName+".Error.Core.NotFound") {
			m.gone, b.err, b.retry = true, nil, backoff{}
			return
		}
		m.failed, b.err = true, call.Err
		if b.retry.at.IsZero() {
			b.retry.fail(s.timing.retry)
		}
	}, broadcastInterface+".Delete", path)
}

// blocked returns why messages that are done with are still held, if any are.
func (b *inbox) blocked() error {
	for _, m := range b.messages {
		if !m.gone {
			return b.err
		}
	}
	b.err = nil
	return nil
}

// overdue returns the warning channels on which a message has long been unfinished.
func (b *inbox) overdue(alarm *alarmClock) pdu.Channels {
	const firstWarning, lastWarning = 4352, 6400 // TS 23.041 9.4.1.2.2
	var channels []pdu.Channel
	for _, m := range b.messages {
		if !m.gone && !m.handedOn && m.channel >= firstWarning && m.channel <= lastWarning &&
			alarm.due(m.since.Add(b.modem.session.timing.overdue)) {
			channels = append(channels, m.channel)
		}
	}
	return pdu.ChannelsOf(channels...)
}
