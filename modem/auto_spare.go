package modem

import (
	"path/filepath"
	"slices"
	"sync"

	"cbd/modem/internal/at"
	"cbd/modem/internal/modemmanager"
	"cbd/modem/internal/usb"
)

// This file has "auto" prefer a spare AT port to ModemManager, which loses some warnings.

// sparePorts returns the AT ports of m that neither ModemManager nor anyone else uses.
func (f *finder) sparePorts(m usb.Modem, view *managerView) []usb.Port {
	config := f.pool.config
	return slices.DeleteFunc(m.Ports, func(port usb.Port) bool {
		return slices.Contains(view.Ports, port.TTY) || len(usb.HoldersOf(config, filepath.Join(config.Dev, port.TTY))) > 0
	})
}

// tellManager has ModemManager's source stand by for the modems whose AT port gets their
// broadcasts. For any other, it goes on listening.
func (f *finder) tellManager() {
	ports := make(map[modemmanager.DevicePath]modemmanager.SparePort)
	for device, m := range f.found {
		if name := m.unit.Name(); m.unit.Hears() {
			ports[modemmanager.DevicePathOf(device)] = modemmanager.SparePort{
				Name: name, HasHeard: func() bool { return f.pool.Counters(name).Pages > 0 },
			}
		}
	}
	f.pool.manager.StandBy(ports)
}

// A sharedSerial is the AT source, kept from selecting data channels on a modem that it
// shares with ModemManager. Such a modem may report each page on every port.
type sharedSerial struct {
	*at.Source

	mu     sync.Mutex
	asked  map[Name]Selection
	shared map[Name]bool
}

func newSharedSerial(serial *at.Source) *sharedSerial {
	return &sharedSerial{Source: serial, asked: make(map[Name]Selection), shared: make(map[Name]bool)}
}

// Select sets the channels that a modem should receive.
func (s *sharedSerial) Select(name Name, selection Selection) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.Has(name) {
		s.asked[name] = slices.Clone(selection)
		s.apply(name)
	}
}

// share says whether ModemManager decodes the broadcasts of a modem.
func (s *sharedSerial) share(name Name, shared bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.shared[name] != shared {
		s.shared[name] = shared
		s.apply(name)
	}
}

func (s *sharedSerial) apply(name Name) {
	selection, asked := s.asked[name]
	if s.shared[name] {
		selection = modemmanager.WithoutData(selection)
	}
	if asked {
		s.Source.Select(name, selection)
	}
}
