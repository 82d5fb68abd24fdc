package modemmanager

import (
	"github.com/godbus/dbus/v5"

	"cbd/modem/internal/source"
	"cbd/pdu"
)

// lossRun is how many unfinished strays in a row suggest that a new text is being lost.
const lossRun = 3

// tidy deletes, one at a time, the messages whose time has come.
func (b *inbox) tidy(alarm *alarmClock) {
	for path, m := range b.messages {
		if b.deleting || !b.modem.ready() {
			return
		}
		if m.isHeld() && b.isDue(m, alarm) {
			b.delete(path, m)
		}
	}
}

// isDue reports whether m is to be deleted now. Before sleep nothing is left to linger,
// since it would hide or spoil a warning that wakes the device.
func (b *inbox) isDue(m *heldMessage, alarm *alarmClock) bool {
	s := b.modem.session
	r := s.history.find(m.key)
	switch {
	case m.handedOn:
		return m.done.Load() && (s.sleepy || m.doubted || alarm.passed(m.finished+s.timing.linger))
	case m.stray && r != nil:
		return s.sleepy || alarm.passed(m.appeared+r.patience(s.timing))
	default:
		// It is left as long as may be, because a modem may deliver each page only once.
		return alarm.passed(m.appeared + s.timing.join)
	}
}

// isTidy reports whether all that must go before sleep has gone, or cannot be made to.
func (b *inbox) isTidy() bool {
	for _, m := range b.messages {
		if m.isHeld() && (m.handedOn || m.stray) && b.modem.ready() {
			return false
		}
	}
	return true
}

func (b *inbox) delete(path dbus.ObjectPath, m *heldMessage) {
	s := b.modem.session
	peer, modem := s.peer, b.modem.path
	b.deleting = true
	s.background(b.modem, func() *dbus.Call {
		s.history.flush() // The text must be on record before it can leave a stray.
		return peer.call(s.timing.work, modem, broadcastInterface+".Delete", path)
	}, func(call *dbus.Call) {
		b.deleting = false
		if call.Err == nil || errorIs(call.Err, busName+".Error.Core.NotFound") {
			m.gone, b.err, b.retry = true, nil, backoff{}
			if !m.handedOn {
				b.countLoss(m)
			}
			return
		}
		m.failed, b.err = true, call.Err
		if b.retry.at.IsZero() {
			b.retry.fail(s.timing.retry)
		}
	})
}

// countLoss accounts for a message that was deleted unfinished (H2).
func (b *inbox) countLoss(m *heldMessage) {
	s := b.modem.session
	s.count(b.modem.name, func(c *source.Counters) { c.BadLines++ })
	if r := s.history.find(m.key); m.stray && r != nil {
		if r.unfinished++; r.unfinished < lossRun {
			return
		}
	}
	if isWarningChannel(m.key.Channel) {
		b.lost = b.lost.Union(pdu.ChannelsOf(m.key.Channel))
	}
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
