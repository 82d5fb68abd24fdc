// Package mmsim is a stand-in for ModemManager on a real bus. It follows the
// documented interface of version 1.24 and the habits of its source: a message
// appears with its first page and has no text until its last, a held message hides
// its repeats, padding is left in, and all clients share one channel list. It loses
// the pages that 1.24.0 or 1.25.95 was seen to lose, and aborts on 8-bit data. The tests
// in tests/modemmanager_losses_test.go hold it to that, since they also run on the real one.
//
// Everything in the package is safe for concurrent use.
package mmsim

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"github.com/godbus/dbus/v5"
)

const (
	busName                  = "org.freedesktop.ModemManager1"
	rootPath dbus.ObjectPath = "/org/freedesktop/ModemManager1"

	objectManager = "org.freedesktop.DBus.ObjectManager"
)

// Options describes a ModemManager. The zero value is version 1.24.2.
type Options struct {
	// Version is what it reports. Give the modems of one before 1.24 NoCellBroadcast.
	Version string
}

// A Method is one that a Manager counts and can stall.
type Method string

// The methods. Polkit guards all but GetManagedObjects.
const (
	GetManagedObjects Method = "GetManagedObjects"
	SetChannels       Method = "SetChannels"
	Delete            Method = "Delete"
	GetLocation       Method = "GetLocation"
	SetupLocation     Method = "Setup"
)

// A Manager is a running stand-in.
type Manager struct {
	conn    *dbus.Conn
	version string

	mu                     sync.Mutex // guards the modems and their objects too
	modems                 []*Modem
	nextModem, nextMessage int
	denied                 []Method
	stalled                map[Method]chan struct{}
	calls                  map[Method]int
}

// Start takes ModemManager's name on the bus at address, with no modems yet.
func Start(address string, opts Options) (*Manager, error) {
	conn, err := dbus.Connect(address)
	if err != nil {
		return nil, err
	}
	m := &Manager{conn: conn, version: cmp.Or(opts.Version, "1.24.2"), stalled: map[Method]chan struct{}{}, calls: map[Method]int{}}
	m.export(rootPath, interfaces{busName: {"Version": dbus.MakeVariant(m.version)}})
	m.serve(rootPath, objectManager, methods{"GetManagedObjects": m.managedObjects})
	reply, err := conn.RequestName(busName, dbus.NameFlagDoNotQueue)
	if err == nil && reply != dbus.RequestNameReplyPrimaryOwner {
		err = errors.New(busName + " is taken on this bus")
	}
	if err != nil {
		conn.Close()
		return nil, err
	}
	return m, nil
}

// Close leaves the bus without a word, as a killed ModemManager does.
func (m *Manager) Close() { m.conn.Close() }

// Deny makes polkit refuse the given methods and allow the others.
func (m *Manager) Deny(methods ...Method) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.denied = methods
}

// Stall holds up every call of method until resume is called, as a slow polkit or
// modem does. Everything else goes on.
func (m *Manager) Stall(method Method) (resume func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	gate := make(chan struct{})
	m.stalled[method] = gate
	return sync.OnceFunc(func() { close(gate) })
}

// Calls returns how often method has been called, on any modem.
func (m *Manager) Calls(method Method) int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.calls[method]
}

// guarded runs the body of a method, with the lock held, if polkit allows it.
func (m *Manager) guarded(method Method, body func() *dbus.Error) *dbus.Error {
	m.enter(method)
	m.mu.Lock()
	defer m.mu.Unlock()
	if slices.Contains(m.denied, method) {
		return failure("Core.Unauthorized", "PolicyKit authorization failed: not authorized")
	}
	return body()
}

// enter counts a call, and holds it while its method is stalled.
func (m *Manager) enter(method Method) {
	m.mu.Lock()
	m.calls[method]++
	gate := m.stalled[method]
	m.mu.Unlock()
	if gate != nil {
		select {
		case <-gate:
		case <-m.conn.Context().Done():
		}
	}
}

// managedObjects lists modems only: cards and messages are outside the object manager.
func (m *Manager) managedObjects() (map[dbus.ObjectPath]interfaces, *dbus.Error) {
	m.enter(GetManagedObjects)
	m.mu.Lock()
	defer m.mu.Unlock()
	all := map[dbus.ObjectPath]interfaces{}
	for _, modem := range m.modems {
		all[modem.object.path] = modem.object.snapshot()
	}
	return all, nil
}

func failure(name, text string) *dbus.Error {
	return dbus.NewError(busName+".Error."+name, []any{text})
}
