// Package awake keeps the device and its screen from sleeping through a warning. It asks
// every service that may be in charge, and does without those that are absent or refuse.
package awake

import (
	"context"
	"syscall"
	"time"

	"github.com/godbus/dbus/v5"

	"cbd/internal/client/agent/peer"
)

const (
	app    = "Cell Broadcast"
	reason = "A public warning"

	// ScreenTime is how long the screen stays on for a warning.
	ScreenTime = time.Minute
	// deviceTime bounds the hold on the device. It outlasts a signal with speech.
	deviceTime = 5 * time.Minute
	// patience is how long logind may take to answer.
	patience = 10 * time.Second
)

// KeepDevice keeps the device from sleeping until ctx ends (H3).
func KeepDevice(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, deviceTime)
	defer cancel()
	return inhibit(ctx, "sleep")
}

// inhibit holds one of logind's locks until ctx ends. It waits for the answer even after
// that, because a descriptor that no one took would hold the lock for good.
func inhibit(ctx context.Context, what string) error {
	line, hangUp := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer hangUp()
	conn, err := peer.Dial(line, peer.System)
	if err != nil {
		return err
	}
	var lock dbus.UnixFD
	err = conn.Object("org.freedesktop.login1", "/org/freedesktop/login1").
		Call("org.freedesktop.login1.Manager.Inhibit", 0, what, app, reason, "block").Store(&lock)
	hangUp()
	if err != nil {
		return err
	}
	<-ctx.Done()
	return syscall.Close(int(lock))
}

// KeepScreen turns the screen on, and keeps it so for ScreenTime or until ctx ends. It
// unlocks nothing.
func KeepScreen(ctx context.Context, underPhosh bool) error {
	ctx, cancel := context.WithTimeout(ctx, ScreenTime)
	defer cancel()
	// This lock is for swayidle. The services below serve the other desktops.
	go inhibit(ctx, "idle") //nolint:errcheck // There may be no logind.

	conn, err := peer.Dial(ctx, peer.Session) // Their locks end with the connection.
	if err != nil {
		return err
	}
	tell := func(service string, path dbus.ObjectPath, method string, arguments ...any) {
		conn.Object(service, path).Go(method, dbus.FlagNoAutoStart, nil, arguments...)
	}
	const (
		saver, saverPath = "org.freedesktop.ScreenSaver", "/org/freedesktop/ScreenSaver"
		session          = "org.gnome.SessionManager"
		plasma           = "org.kde.Solid.PowerManagement"
		displays         = "org.gnome.Mutter.DisplayConfig"

		noWindow, inhibitIdle uint32 = 0, 8
		powerOn               int32  = 0
	)
	if underPhosh {
		// Phosh only lights the screen for this call. GNOME Shell would unlock it.
		tell("org.gnome.ScreenSaver", "/org/gnome/ScreenSaver", "org.gnome.ScreenSaver.SetActive", false)
		// Phosh 0.24 ignores that call, and takes this one.
		tell(displays, "/org/gnome/Mutter/DisplayConfig", "org.freedesktop.DBus.Properties.Set",
			displays, "PowerSaveMode", dbus.MakeVariant(powerOn))
	}
	tell(plasma, "/org/kde/Solid/PowerManagement", plasma+".wakeup")
	tell(saver, saverPath, saver+".SimulateUserActivity")
	tell(saver, saverPath, saver+".Inhibit", app, reason)
	tell(session, "/org/gnome/SessionManager", session+".Inhibit", app, noWindow, reason, inhibitIdle)
	<-ctx.Done()
	return nil
}
