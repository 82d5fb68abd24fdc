package agent

import (
	"context"
	"errors"
	"time"

	"github.com/godbus/dbus/v5"

	"cbd/dbusapi"
	"cbd/internal/client/agent/peer"
)

const (
	geoclue                       = "org.freedesktop.GeoClue2"
	geoclueClient                 = geoclue + ".Client"
	geocluePath   dbus.ObjectPath = "/org/freedesktop/GeoClue2/Manager"
	exactAccuracy uint32          = 8

	// locatingLimit is twice the time that a warning waits by default (W9).
	locatingLimit = time.Minute
	// goodEnough, in metres, is the precision asked of geofencing: a tenth of a mile.
	goodEnough = 160
	// A position that is vaguer than vaguest is a guess from the IP address, and one
	// older than oldest is a cached one. Either could wrongly hold a warning back.
	vaguest = 10_000
	oldest  = time.Minute
)

// locate answers PositionWanted. It starts afresh, because the daemon wants a new fix.
func (a *agent) locate() {
	if a.stopLocating != nil {
		a.stopLocating()
	}
	ctx, stop := context.WithTimeout(a.ctx, locatingLimit)
	a.stopLocating = stop
	client := a.client
	a.workers.Go(func() {
		defer stop()
		if err := relayFixes(ctx, client); err != nil && ctx.Err() == nil && !peer.Absent(err) {
			a.Log.Warn("cannot give the daemon a position", "error", err)
		}
	})
}

// relayFixes passes on GeoClue's fixes until one is good enough. GeoClue stops working
// for a client that leaves the bus, so it stops however this ends.
func relayFixes(ctx context.Context, daemon *dbusapi.Client) error {
	conn, err := peer.Dial(ctx, peer.System)
	if err != nil {
		return err
	}
	defer conn.Close()
	events, err := peer.Follow(conn, geoclue, dbus.WithMatchMember("LocationUpdated"))
	if err != nil {
		return err
	}
	client, err := startGeoclue(conn)
	if err != nil {
		return err
	}
	defer client.Call(geoclueClient+".Stop", dbus.FlagNoAutoStart)
	for event := range events {
		var former, location dbus.ObjectPath
		if !event.Is(geoclueClient+".LocationUpdated", &former, &location) || event.Signal.Path != client.Path() {
			continue
		}
		fix, usable := readFix(ctx, conn.Object(geoclue, location))
		if !usable {
			continue
		}
		if err := daemon.SetPosition(ctx, fix); err != nil || fix.Metres <= goodEnough {
			return err
		}
	}
	return nil
}

func startGeoclue(conn *dbus.Conn) (dbus.BusObject, error) {
	var path dbus.ObjectPath
	if err := conn.Object(geoclue, geocluePath).Call(geoclue+".Manager.GetClient", 0).Store(&path); err != nil {
		return nil, err
	}
	client := conn.Object(geoclue, path)
	if err := errors.Join(
		client.SetProperty(geoclueClient+".DesktopId", dbus.MakeVariant(appID)),
		client.SetProperty(geoclueClient+".RequestedAccuracyLevel", dbus.MakeVariant(exactAccuracy)),
	); err != nil {
		return nil, err
	}
	return client, client.Call(geoclueClient+".Start", 0).Err
}

func readFix(ctx context.Context, location dbus.BusObject) (fix dbusapi.Circle, usable bool) {
	get := func(property string, value any) error {
		return peer.Get(ctx, location, geoclue+".Location", property, value)
	}
	var taken struct{ Seconds, Microseconds uint64 }
	stale := get("Timestamp", &taken) == nil && time.Since(time.Unix(int64(taken.Seconds), 0)) > oldest
	err := errors.Join(get("Latitude", &fix.Latitude), get("Longitude", &fix.Longitude), get("Accuracy", &fix.Metres))
	return fix, err == nil && !stale && fix.Metres >= 0 && fix.Metres <= vaguest
}
