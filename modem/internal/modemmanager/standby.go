package modemmanager

import (
	"strings"

	"cbd/modem/internal/source"
)

// A DevicePath is a device's directory in sysfs, wherever that is mounted.
type DevicePath string

// DevicePathOf returns the part of dir below /sys/devices.
func DevicePathOf(dir string) DevicePath {
	_, below, _ := strings.Cut(dir, "/devices/")
	return DevicePath(below)
}

// A SparePort is an AT port that is set up to get the broadcasts of one of
// ModemManager's modems.
type SparePort struct {
	Name source.Name
	// HasHeard reports whether a page has ever come there. It must not block.
	HasHeard func() bool
}

// StandBy names the devices that are now heard through a spare port. For those, the
// source reports no modem and leaves the channel list alone. Not every modem can say
// which of its ports it reports on, so the source takes over again if it gets a message
// before the port has had any page. Otherwise it hands on warnings alone, under the
// port's name. Once StandBy has returned, no name that it left out is used.
func (m *Source) StandBy(ports map[DevicePath]SparePort) {
	m.portsMu.Lock()
	defer m.portsMu.Unlock()
	m.ports = ports
	m.nudge()
}

func (d *managedModem) sparePort() (SparePort, bool) {
	s := d.session
	s.portsMu.Lock()
	defer s.portsMu.Unlock()
	port, found := s.ports[DevicePathOf(d.sysfsPath())]
	return port, found
}

// standsBy reports whether the modem is heard through a spare port.
func (d *managedModem) standsBy() bool {
	port, found := d.sparePort()
	return found && (!d.portMissed || port.HasHeard())
}

// standBy is settle for a modem that is heard through an AT port.
func (d *managedModem) standBy(alarm *alarmClock) {
	if d.status != nil {
		d.session.emit(source.Event{Kind: source.Removed, Modem: d.name})
	}
	d.status, d.wasReady, d.place = nil, false, place{modem: d}
	if d.offersBroadcast() {
		d.inbox.settle(alarm)
	}
}

// handOn reports a text. isNew says that it came while the source was watching. handOn
// returns false if the source must first take over from a spare port.
func (d *managedModem) handOn(text *source.Text, isNew bool) bool {
	s := d.session
	s.portsMu.Lock()
	defer s.portsMu.Unlock()
	switch port, found := s.ports[DevicePathOf(d.sysfsPath())]; {
	case d.status != nil:
		s.emit(source.Event{Kind: source.TextHeard, Modem: d.name, Text: text})
	case !found:
		return false
	case isNew && !port.HasHeard():
		d.portMissed = true
		s.nudge()
		return false
	case isWarningChannel(text.Channel):
		s.emit(source.Event{Kind: source.TextHeard, Modem: port.Name, Text: text})
	default:
		text.Done() // Only warnings are recognised when two sources give them.
	}
	return true
}
