package modemmanager

import (
	"cmp"
	"maps"
	"time"

	"github.com/godbus/dbus/v5"

	"cbd/modem/internal/source"
)

// handle updates the picture from one signal. It ignores a malformed one.
func (s *session) handle(signal *dbus.Signal) {
	if signal.Sender == busService && signal.Name == busService+".NameOwnerChanged" {
		var name, before, owner string
		if dbus.Store(signal.Body, &name, &before, &owner) == nil && name == busName && owner != s.peer.name {
			s.follow(owner)
		}
		return
	}
	// Any client can address a signal to this connection, whatever the match rules say.
	if signal.Sender != s.peer.name {
		return
	}
	if s.unread != nil {
		s.reread.at = time.Now() // it has come back to life
	}
	var (
		path       dbus.ObjectPath
		iface      string
		names      []string
		interfaces interfaceSet
		changes    propertySet
	)
	is := func(name string, body ...any) bool {
		return signal.Name == name && dbus.Store(signal.Body, body...) == nil
	}
	switch d := s.modems[signal.Path]; {
	case is(objectsInterface+".InterfacesAdded", &path, &interfaces):
		s.addInterfaces(path, interfaces)
	case is(objectsInterface+".InterfacesRemoved", &path, &names):
		s.removeInterfaces(path, names)
	case is(propertiesInterface+".PropertiesChanged", &iface, &changes, &names):
		s.changeProperties(signal.Path, iface, changes)
	case d != nil && is(broadcastInterface+".Added", &path):
		d.inbox.note(path)
	case d != nil && is(broadcastInterface+".Deleted", &path):
		d.inbox.forget(path)
	}
}

func (s *session) addInterfaces(path dbus.ObjectPath, added interfaceSet) {
	d := s.modems[path]
	if d == nil {
		if added[modemInterface] == nil {
			return
		}
		d = s.newModem(path, added[modemInterface])
		s.modems[path] = d
	}
	maps.Copy(d.interfaces, added)
}

func (s *session) removeInterfaces(path dbus.ObjectPath, names []string) {
	d := s.modems[path]
	if d == nil {
		return
	}
	for _, name := range names {
		delete(d.interfaces, name)
	}
	if d.interfaces[modemInterface] == nil {
		s.removeModem(d)
	}
}

func (s *session) removeModem(d *managedModem) {
	delete(s.modems, d.path)
	s.release(d.name)
	if d.status != nil {
		s.emit(source.Event{Kind: source.Removed, Modem: d.name})
	}
}

func (s *session) changeProperties(path dbus.ObjectPath, iface string, changes propertySet) {
	for _, d := range s.modems {
		switch {
		case iface == messageInterface:
			d.inbox.update(path, changes)
		case iface == cardInterface && path == d.cardPath():
			d.homeRead = ""
		case path == d.path && d.interfaces[iface] != nil:
			maps.Copy(d.interfaces[iface], changes)
			if _, ok := changes["Channels"]; ok {
				d.list.stale = true
			}
		}
	}
}

// olderFirst orders paths that differ in a serial number at their end.
func olderFirst(a, b dbus.ObjectPath) int {
	return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}
