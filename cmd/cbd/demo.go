package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"time"

	"github.com/spf13/cobra"

	"cbd/dbusapi"
	"cbd/internal/client/kiosk"
	"cbd/internal/client/menu"
	"cbd/internal/simulator/demo"
)

// demoHold is short, so that the idle screen is seen too.
const demoHold = 2 * time.Minute

func demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "demo",
		GroupID: groupTools,
		Short:   "Show the real daemon at work on a simulated modem",
		Long: `Run the real daemon on a simulated modem, with a private bus and a temporary
database, and tell a short story with it. It needs dbus-daemon, touches nothing
else on this device, and cleans up after itself.`,
		Args: cobra.NoArgs,
	}
	var o demo.Options
	cmd.Flags().BoolVar(&o.Keep, "keep", false, "keep running after the story, and say how to connect to its bus")
	cmd.Flags().DurationVar(&o.Pause, "pause", 500*time.Millisecond, "the `time` between scenes")
	withKiosk := cmd.Flags().Bool("kiosk", false, "also serve the public display, and keep running")
	withMenu := cmd.Flags().Bool("menu", false, "also serve the Cell Broadcast menu, and keep running")
	sound := cmd.Flags().Bool("sound", false, "let the display play the attention signal, which some countries forbid outside real alerts")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *sound && !*withKiosk {
			return usageError{errors.New("--sound needs --kiosk")}
		}
		o.In, o.Out = cmd.InOrStdin(), cmd.OutOrStdout()
		if *withKiosk {
			if err := addKiosk(&o, *sound); err != nil {
				return err
			}
		}
		if *withMenu {
			if err := addMenu(&o); err != nil {
				return err
			}
		}
		return demo.Run(cmd.Context(), o)
	}
	return cmd
}

func addKiosk(o *demo.Options, sound bool) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	addPage(o, fmt.Sprintf("The kiosk is at http://%s/", listener.Addr()), func(ctx context.Context, bus dbusapi.Bus) error {
		return kiosk.Serve(ctx, listener, kiosk.Options{
			Bus: bus, Sound: sound, Log: slog.New(slog.DiscardHandler),
			Hold: demoHold, Turn: kiosk.DefaultTurn, Check: kiosk.DefaultCheck,
		})
	})
	return nil
}

func addMenu(o *demo.Options) error {
	m, err := menu.Listen()
	if err != nil {
		return err
	}
	addPage(o, "The menu is at "+m.URL(), func(ctx context.Context, bus dbusapi.Bus) error {
		return m.Serve(ctx, menu.Options{Bus: bus})
	})
	return nil
}

// addPage says where a page is before the story, and again after it.
func addPage(o *demo.Options, where string, serve func(context.Context, dbusapi.Bus) error) {
	fmt.Fprintf(o.Out, "%s\n\n", where)
	o.Keep, o.Clients = true, append(o.Clients, serve)
	o.In = io.MultiReader(reminder{o.Out, where}, o.In)
}

// A reminder is empty input that prints a line when the demo turns to the keyboard.
type reminder struct {
	out  io.Writer
	line string
}

func (r reminder) Read([]byte) (int, error) {
	fmt.Fprintln(r.out, r.line)
	return 0, io.EOF
}
