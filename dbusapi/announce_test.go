package dbusapi

import (
	"context"
	"log/slog"
	"sync"
	"testing"
	"time"

	"cbd/engine"
	"cbd/internal/simulator/privatebus"
)

// A bus may take the whole outbox just as the daemon's patience runs out.
func TestAnOverrunIsNoticedWithNothingLeftToSend(t *testing.T) {
	t.Run("on the server's own socket", func(t *testing.T) { overrun(t, "") })
	t.Run("on one that godbus opens", func(t *testing.T) { overrun(t, "unix:path=/nonexistent;") })
}

func overrun(t *testing.T, addressPrefix string) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	bus, err := privatebus.Start(t.TempDir())
	must(err)
	defer bus.Stop()
	server, err := Listen(Bus(addressPrefix+bus.Address), nil, Properties{}, slog.New(slog.DiscardHandler))
	must(err)
	client, err := Dial(Bus(bus.Address))
	must(err)
	defer client.Close()

	var serving sync.WaitGroup
	defer serving.Wait()
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	serving.Go(func() { server.Serve(ctx) })
	signals, err := client.Signals(ctx)
	must(err)
	await := func(kind SignalKind) {
		t.Helper()
		for signal := range signals {
			if signal.Kind == kind {
				return
			}
		}
		t.Fatalf("no %s came", kind)
	}
	announce := func() {
		server.Announce([]engine.Notice{{Kind: engine.PositionWanted}}, nil, func() {})
		await(PositionWanted)
	}

	announce()
	server.giveUp()
	await(DaemonStopped)
	await(DaemonStarted)
	announce()
}
