// Package logindsim imitates logind's inhibitor locks and sleep signal on a private
// bus. 'make check-device' runs the daemon on the real logind and elogind.
package logindsim

import (
	"os"
	"sync"

	"github.com/godbus/dbus/v5"
	"golang.org/x/sys/unix"
)

const (
	name    = "org.freedesktop.login1"
	path    = "/org/freedesktop/login1"
	manager = "org.freedesktop.login1.Manager"
)

// A Mode is a kind of lock.
type Mode string

// The kinds of lock.
const (
	Block Mode = "block"
	Delay Mode = "delay"
)

// A Logind is a simulated logind. Its methods are safe for concurrent use.
type Logind struct {
	conn *dbus.Conn

	mu       sync.Mutex
	asked    map[Mode]int
	held     map[Mode]int
	refusing bool
	sleeping bool
	stalled  chan struct{} // nil unless answers are being held back
}

// Start takes logind's name on the bus at address.
func Start(address string) (*Logind, error) {
	sender := &descriptorSender{sending: make(map[uint32]dbus.UnixFD)}
	conn, err := dbus.Connect(address, dbus.WithSerialGenerator(sender), dbus.WithOutgoingInterceptor(sender.note))
	if err != nil {
		return nil, err
	}
	l := &Logind{conn: conn, asked: make(map[Mode]int), held: make(map[Mode]int)}
	if err = conn.ExportMethodTable(map[string]any{"Inhibit": l.inhibit}, path, manager); err == nil {
		_, err = conn.RequestName(name, 0)
	}
	if err != nil {
		conn.Close()
		return nil, err
	}
	return l, nil
}

// Close leaves the bus.
func (l *Logind) Close() { l.conn.Close() }

// Asked returns how many requests have come for that kind of lock.
func (l *Logind) Asked(mode Mode) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.asked[mode]
}

// Held returns how many locks of that kind have been granted and not released.
func (l *Logind) Held(mode Mode) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.held[mode]
}

// Refuse makes it deny Block locks, as it does without polkit's consent, or ends that.
func (l *Logind) Refuse(refusing bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.refusing = refusing
}

// Stall holds back the answers to requests until the returned function is called.
func (l *Logind) Stall() (answer func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	stalled := make(chan struct{})
	l.stalled = stalled
	return func() { close(stalled) }
}

// PrepareForSleep announces sleep, or with false its end. In between, no lock is granted.
func (l *Logind) PrepareForSleep(sleeping bool) error {
	l.mu.Lock()
	l.sleeping = sleeping
	l.mu.Unlock()
	return l.conn.Emit(path, manager+".PrepareForSleep", sleeping)
}

func (l *Logind) inhibit(what, _, _ string, mode Mode) (dbus.UnixFD, *dbus.Error) {
	stalled, refusal := l.admit(what, mode)
	if refusal != nil {
		return 0, refusal
	}
	if stalled != nil {
		<-stalled
	}
	var pipe [2]int
	if err := unix.Pipe2(pipe[:], unix.O_CLOEXEC); err != nil {
		return 0, dbus.MakeFailedError(err)
	}
	go l.awaitRelease(mode, os.NewFile(uintptr(pipe[0]), "lock"))
	return dbus.UnixFD(pipe[1]), nil
}

func (l *Logind) admit(what string, mode Mode) (stalled chan struct{}, refusal *dbus.Error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.asked[mode]++
	switch {
	case what != "sleep" || mode != Block && mode != Delay:
		return nil, dbus.NewError("org.freedesktop.DBus.Error.InvalidArgs", nil)
	case l.sleeping:
		return nil, dbus.NewError(name+".OperationInProgress", nil)
	case l.refusing && mode == Block:
		return nil, dbus.NewError("org.freedesktop.DBus.Error.AccessDenied", nil)
	}
	l.held[mode]++
	return l.stalled, nil
}

// awaitRelease waits until every copy of the caller's end of the pipe is closed.
func (l *Logind) awaitRelease(mode Mode, ours *os.File) {
	_, _ = ours.Read(make([]byte, 1)) // ends when the other end is closed
	ours.Close()

	l.mu.Lock()
	defer l.mu.Unlock()
	l.held[mode]--
}
