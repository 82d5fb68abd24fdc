// Package demo runs the real daemon on a simulated modem, with a private bus and a
// temporary database, and tells a story with it.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"cbd/dbusapi"
	"cbd/internal/daemon"
	"cbd/internal/daemon/config"
	"cbd/internal/simulator/modemsim"
	"cbd/internal/simulator/privatebus"
)

// partialAfter is shorter than the default, to keep the story moving.
const partialAfter = time.Second

// Options say how to tell the story.
type Options struct {
	Out io.Writer
	// Pause is the time to read each scene.
	Pause time.Duration
	// Keep, if set, leaves everything running after the story, and takes commands
	// for the simulated modem from In.
	Keep bool
	In   io.Reader
	// Clients are run beside the daemon, from before the story until the end.
	Clients []func(context.Context, dbusapi.Bus) error
}

// Run tells the story and cleans up.
func Run(ctx context.Context, o Options) error {
	dir, err := os.MkdirTemp("", "cbd-demo")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	bus, err := privatebus.Start(dir)
	if err != nil {
		return err
	}
	defer bus.Stop()
	modem, err := modemsim.Start(modemsim.Options{
		Link: filepath.Join(dir, "modem"),
		Card: modemsim.NewCard(modemsim.CardOptions{Home: dutchCell.Network}),
	})
	if err != nil {
		return err
	}
	defer modem.Close()
	modem.SetCell(dutchCell)

	// Whatever fails first stops the rest.
	running, stop := context.WithCancelCause(ctx)
	var parts sync.WaitGroup
	address := dbusapi.Bus(bus.Address)
	parts.Go(func() { stop(daemon.Run(running, daemonOptions(address, dir, modem))) })
	for _, client := range o.Clients {
		parts.Go(func() { stop(client(running, address)) })
	}
	stop(perform(running, o, address, modem))
	parts.Wait()
	if err := context.Cause(running); ctx.Err() == nil && !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func daemonOptions(bus dbusapi.Bus, dir string, modem *modemsim.Modem) daemon.Options {
	c := config.Default()
	c.Modem.Sources = []string{modem.Path()}
	c.Warnings.PartialAfter = partialAfter
	return daemon.Options{Config: c, Bus: bus, StateDir: dir, Log: slog.New(slog.DiscardHandler)}
}

func perform(ctx context.Context, o Options, bus dbusapi.Bus, modem *modemsim.Modem) error {
	if err := tell(ctx, o, bus, modem); err != nil {
		return err
	}
	if !o.Keep {
		_, err := fmt.Fprintln(o.Out, "That is all. 'cbd demo --keep' stays running, for you to try the other commands.")
		return err
	}
	fmt.Fprintf(o.Out, `The daemon is still running. From another terminal, try:

  export BUS=%s
  cbd list --bus $BUS
  cbd watch --bus $BUS
  busctl --address=$BUS introspect %s /org/cbd/CellBroadcast1

Here, type commands for the simulated modem ('help' lists them). Stop with Ctrl-C.
`, bus, dbusapi.Name)
	ctx, quit := context.WithCancel(ctx)
	defer quit()
	go takeCommands(o.In, o.Out, modem, quit) // a read cannot be cancelled, so this is not waited for
	<-ctx.Done()
	return nil
}
