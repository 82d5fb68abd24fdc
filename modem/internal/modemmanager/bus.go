package modemmanager

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/godbus/dbus/v5"

	"cbd/internal/bootclock"
)

// ModemManager's names on the bus.
const (
	busName                  = "org.freedesktop.ModemManager1"
	rootPath dbus.ObjectPath = "/org/freedesktop/ModemManager1"

	modemInterface        = busName + ".Modem"
	registrationInterface = modemInterface + ".Modem3gpp"
	locationInterface     = modemInterface + ".Location"
	broadcastInterface    = modemInterface + ".CellBroadcast"
	messageInterface      = busName + ".Cbm"
	cardInterface         = busName + ".Sim"

	busService          = "org.freedesktop.DBus"
	objectsInterface    = busService + ".ObjectManager"
	propertiesInterface = busService + ".Properties"
)

type (
	propertySet  = map[string]dbus.Variant
	interfaceSet = map[string]propertySet
)

// propertyOf returns a property, or the zero value if it is absent or of another type.
func propertyOf[T any](properties propertySet, name string) T {
	var value T
	if v, ok := properties[name]; !ok || v.Store(&value) != nil {
		var zero T
		return zero
	}
	return value
}

// subscribe asks for the signals that a session follows, and no others: bearers,
// calls and signal measurements would only wake the daemon.
func subscribe(conn *dbus.Conn) error {
	from := dbus.WithMatchSender(busName)
	rules := [][]dbus.MatchOption{
		{dbus.WithMatchSender(busService), dbus.WithMatchMember("NameOwnerChanged"), dbus.WithMatchArg(0, busName)},
		{from, dbus.WithMatchInterface(objectsInterface)},
		{from, dbus.WithMatchInterface(broadcastInterface)},
	}
	for _, iface := range []string{
		modemInterface, registrationInterface, locationInterface, broadcastInterface, messageInterface, cardInterface,
	} {
		rules = append(rules, []dbus.MatchOption{from, dbus.WithMatchInterface(propertiesInterface), dbus.WithMatchArg(0, iface)})
	}
	for _, rule := range rules {
		if err := conn.AddMatchSignal(rule...); err != nil {
			return err
		}
	}
	return nil
}

// A peer is one run of ModemManager. Calls go to its unique name, so they can
// neither start ModemManager nor reach its successor.
type peer struct {
	conn *dbus.Conn
	name string
}

func (p peer) call(limit time.Duration, path dbus.ObjectPath, method string, args ...any) *dbus.Call {
	ctx, cancel := context.WithTimeout(p.conn.Context(), limit)
	defer cancel()
	return p.conn.Object(p.name, path).CallWithContext(ctx, method, dbus.FlagNoAutoStart, args...)
}

// errorIs reports whether err is a D-Bus error with one of the given names.
func errorIs(err error, names ...string) bool {
	var named dbus.Error
	return errors.As(err, &named) && slices.Contains(names, named.Name)
}

// isDenied reports whether polkit or the bus's policy refused a call.
func isDenied(err error) bool {
	return errorIs(err, busName+".Error.Core.Unauthorized",
		busService+".Error.AccessDenied", busService+".Error.InteractiveAuthorizationRequired")
}

// isUnanswered reports whether a call failed with no word from ModemManager.
func isUnanswered(err error) bool {
	return err != nil && !errors.As(err, &dbus.Error{}) ||
		errorIs(err, busService+".Error.NoReply", busService+".Error.ServiceUnknown",
			busService+".Error.NameHasNoOwner", busService+".Error.LimitsExceeded")
}

// A backoff is a deadline that recedes with each failure. The zero value has none.
type backoff struct {
	at    time.Time
	pause time.Duration
}

// fail sets the next attempt, unless that would be over a minute or so away: what
// fails so often is left to the periodic check.
func (b *backoff) fail(first time.Duration) {
	b.pause = max(first, min(4*b.pause, 256*first))
	b.at = time.Time{}
	if b.pause <= 64*first {
		b.at = time.Now().Add(b.pause)
	}
}

// An alarmClock gathers the deadlines that have not passed, and keeps the earliest.
type alarmClock struct{ now, next time.Time }

// due reports whether t has come, and otherwise notes it. The zero time never comes.
func (a *alarmClock) due(t time.Time) bool {
	if t.IsZero() {
		return false
	}
	if !t.After(a.now) {
		return true
	}
	if a.next.IsZero() || t.Before(a.next) {
		a.next = t
	}
	return false
}

// passed is due for a time that counts from boot.
func (a *alarmClock) passed(uptime time.Duration) bool {
	return a.due(a.now.Add(uptime - bootclock.Uptime()))
}
