// Package peer talks to the desktop's services on D-Bus, any of which may be absent,
// hang or restart.
package peer

import (
	"context"
	"errors"

	"github.com/godbus/dbus/v5"
)

const busName = "org.freedesktop.DBus"

// A Bus opens a connection that is not yet authenticated.
type Bus func(...dbus.ConnOption) (*dbus.Conn, error)

// Session is the session bus. It is never launched on demand.
func Session(options ...dbus.ConnOption) (*dbus.Conn, error) {
	return dbus.SessionBusPrivateNoAutoStartup(options...)
}

// System is the system bus.
func System(options ...dbus.ConnOption) (*dbus.Conn, error) { return dbus.SystemBusPrivate(options...) }

// Dial returns a connection that is closed when ctx ends.
func Dial(ctx context.Context, open Bus) (*dbus.Conn, error) {
	conn, err := open(dbus.WithContext(ctx), dbus.WithSignalHandler(dbus.NewSequentialSignalHandler()))
	if err != nil {
		return nil, err
	}
	for _, step := range []func() error{func() error { return conn.Auth(nil) }, conn.Hello} {
		if err := step(); err != nil {
			return nil, errors.Join(err, conn.Close())
		}
	}
	return conn, nil
}

// An Event is a signal from the owner of a name or, with no Signal, a change of owner.
type Event struct {
	// Owner is a unique name, or empty if the service is not running.
	Owner  string
	Signal *dbus.Signal
}

// Is reports whether e is the named signal, and if so stores its arguments.
func (e Event) Is(name string, arguments ...any) bool {
	return e.Signal != nil && e.Signal.Name == name && dbus.Store(e.Signal.Body, arguments...) == nil
}

// Follow delivers the events of a name, beginning with its present owner, until the
// connection is closed. Any client can address a signal to us, whatever our match
// rules say, so those from anyone but the owner are dropped.
func Follow(conn *dbus.Conn, name string, match ...dbus.MatchOption) (<-chan Event, error) {
	signals := make(chan *dbus.Signal, 16)
	conn.Signal(signals)
	if err := errors.Join(
		conn.AddMatchSignal(dbus.WithMatchSender(busName), dbus.WithMatchMember("NameOwnerChanged"), dbus.WithMatchArg(0, name)),
		conn.AddMatchSignal(append(match, dbus.WithMatchSender(name))...),
	); err != nil {
		return nil, err
	}
	var owner string
	if err := conn.BusObject().Call(busName+".GetNameOwner", 0, name).Store(&owner); err != nil && !Absent(err) {
		return nil, err
	}
	events := make(chan Event, 1)
	events <- Event{Owner: owner}
	go relay(conn.Context(), name, owner, signals, events)
	return events, nil
}

func relay(ctx context.Context, name, owner string, signals <-chan *dbus.Signal, events chan<- Event) {
	defer close(events)
	for s := range signals {
		event := Event{owner, s}
		var changed, former, next string
		if s.Sender == busName && event.Is(busName+".NameOwnerChanged", &changed, &former, &next) && changed == name && next != owner {
			owner, event = next, Event{Owner: next}
		} else if s.Sender != owner {
			continue
		}
		Send(ctx, events, event)
	}
}

// Absent reports whether err means that a service is neither running nor installed.
func Absent(err error) bool {
	var named dbus.Error
	return errors.As(err, &named) &&
		(named.Name == busName+".Error.ServiceUnknown" || named.Name == busName+".Error.NameHasNoOwner")
}

// Get reads a property into value.
func Get(ctx context.Context, object dbus.BusObject, iface, property string, value any) error {
	var variant dbus.Variant
	if err := object.CallWithContext(ctx, busName+".Properties.Get", 0, iface, property).Store(&variant); err != nil {
		return err
	}
	return variant.Store(value)
}

// Send waits until value is sent or ctx ends.
func Send[T any](ctx context.Context, to chan<- T, value T) {
	select {
	case to <- value:
	case <-ctx.Done():
	}
}

// A Mailbox holds the latest value that one goroutine has for another.
type Mailbox[T any] chan T

// NewMailbox returns an empty mailbox.
func NewMailbox[T any]() Mailbox[T] { return make(Mailbox[T], 1) }

// Put replaces what is in the mailbox, and never waits. Calls must not overlap.
func (m Mailbox[T]) Put(value T) {
	select {
	case <-m:
	default:
	}
	m <- value
}
