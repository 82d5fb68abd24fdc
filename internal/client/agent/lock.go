package agent

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/godbus/dbus/v5"

	"cbd/internal/client/agent/peer"
)

const (
	logind                     = "org.freedesktop.login1"
	logindPath dbus.ObjectPath = "/org/freedesktop/login1"

	logindPatience = 5 * time.Second
	firstRetry     = 250 * time.Millisecond
	lastRetry      = time.Minute
)

// followLock tells the loop whether the screen is locked (D12).
func (a *agent) followLock() {
	for retry := firstRetry; ; retry = min(2*retry, lastRetry) {
		conn, err := peer.Dial(a.ctx, peer.System)
		if err == nil {
			if err = a.watchLogind(conn); err == nil {
				retry = firstRetry
			}
			conn.Close()
		}
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			// The last answer stands. With none, this system has no lock to tell of.
			a.do(func() { a.locked = a.locked && a.lockKnown })
		}
		if err != nil && retry == firstRetry && a.ctx.Err() == nil {
			a.Log.Warn("cannot tell whether the screen is locked", "error", err)
		}
		if !a.pause(retry) {
			return
		}
	}
}

// watchLogind asks afresh after each signal, since the session itself can change. It
// returns nil when the bus is lost.
func (a *agent) watchLogind(conn *dbus.Conn) error {
	events, err := peer.Follow(conn, logind)
	if err != nil {
		return err
	}
	present := false
	for event := range events {
		if event.Owner == "" && present {
			continue // a restart of logind unlocks nothing
		}
		if event.Signal != nil && !concernsSessions(event.Signal) {
			continue
		}
		locked := false
		if present = event.Owner != ""; present {
			if locked, err = a.readLock(conn); err != nil {
				return err
			}
		}
		a.do(func() { a.setLocked(locked) })
	}
	return nil
}

func concernsSessions(s *dbus.Signal) bool {
	return s.Path != logindPath || s.Name == logind+".Manager.SessionNew" || s.Name == logind+".Manager.SessionRemoved"
}

func (a *agent) setLocked(locked bool) {
	if locked != a.locked || !a.lockKnown {
		a.Log.Debug("screen", "locked", locked)
	}
	if a.lockKnown && a.locked && !locked {
		a.unlocks++
	}
	a.locked, a.lockKnown = locked, true
}

// readLock reads the hint of the agent's own session or, since a user service belongs to
// none, of the one that has the user's display. With neither there is nothing to lock.
func (a *agent) readLock(conn *dbus.Conn) (locked bool, err error) {
	ctx, cancel := context.WithTimeout(a.ctx, logindPatience)
	defer cancel()
	manager := conn.Object(logind, logindPath)
	var session struct {
		ID   string
		Path dbus.ObjectPath
	}
	err = manager.CallWithContext(ctx, logind+".Manager.GetSessionByPID", 0, uint32(os.Getpid())).Store(&session.Path)
	if err != nil {
		var user dbus.ObjectPath
		if err = manager.CallWithContext(ctx, logind+".Manager.GetUser", 0, uint32(os.Getuid())).Store(&user); err == nil {
			err = peer.Get(ctx, conn.Object(logind, user), logind+".User", "Display", &session)
		}
	}
	var refusal dbus.Error
	if errors.As(err, &refusal) && refusal.Name == logind+".NoSuchUser" || err == nil && session.Path == "/" {
		return false, nil
	}
	if err == nil {
		err = peer.Get(ctx, conn.Object(logind, session.Path), logind+".Session", "LockedHint", &locked)
	}
	return locked, err
}
