package cli

import (
	"context"
	"fmt"
	"io"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/follow"
	"cbd/internal/plain"
	"cbd/pdu"
)

// A Watch prints messages as they arrive.
type Watch struct {
	Bus dbusapi.Bus
	Out Output
	// Notes gets remarks on the daemon's coming and going.
	Notes io.Writer
	// After, unless nil, is the id from which to catch up first.
	After *engine.ID
	// Events adds every change and removal.
	Events bool
	// Terminal, unless empty, is the name under which to subscribe to Channels.
	Terminal engine.TerminalName
	Channels pdu.Channels

	attached bool
	caughtUp map[engine.ID]bool // printed by the last catching up, so not for its signal
	partial  map[engine.ID]string
}

// Run watches until ctx ends. Once it has found the daemon, it waits out restarts
// and prints what it missed.
func (w *Watch) Run(ctx context.Context) error {
	w.partial = make(map[engine.ID]string)
	following, stop := context.WithCancel(ctx)
	defer stop()
	for event := range follow.Daemon(following, w.Bus) {
		if err := w.handle(ctx, event); err != nil && ctx.Err() == nil {
			return err
		}
	}
	return nil
}

func (w *Watch) handle(ctx context.Context, e follow.Event) error {
	switch e.Kind {
	case dbusapi.DaemonStopped:
		if !w.attached {
			return notRunning(w.Bus, e.Err)
		}
		fmt.Fprintln(w.Notes, "The daemon has gone; waiting for it.")
	case dbusapi.DaemonStarted:
		if err := w.attach(ctx, e.Client); err != nil && (!w.attached || !follow.Passing(err)) {
			return err
		}
	case dbusapi.MessageReceived:
		if !w.caughtUp[e.Message.ID] {
			return w.message(e.Kind, e.Message)
		}
	case dbusapi.MessageChanged:
		if text, partial := w.partial[e.Message.ID]; w.Events || partial && text != e.Message.Text {
			return w.message(e.Kind, e.Message)
		}
	case dbusapi.MessageRemoved:
		delete(w.partial, e.ID)
		if w.Events {
			return w.removal(e.Signal)
		}
	case dbusapi.PageReceived:
		return w.page(e.Page)
	default:
	}
	return nil
}

// attach subscribes and catches up.
func (w *Watch) attach(ctx context.Context, client *dbusapi.Client) error {
	if w.Terminal != "" {
		if err := client.Subscribe(ctx, w.Terminal, w.Channels); err != nil {
			return err
		}
	}
	w.caughtUp = make(map[engine.ID]bool)
	if w.After == nil {
		newest, err := client.ListMessages(ctx, dbusapi.Filter{Limit: 1, Newest: true})
		if err != nil {
			return err
		}
		w.After = new(engine.ID)
		for _, m := range newest {
			*w.After = m.ID
		}
	} else if err := w.catchUp(ctx, client); err != nil {
		return err
	}
	w.attached = true
	fmt.Fprintln(w.Notes, "Watching. Stop with Ctrl-C.")
	return nil
}

func (w *Watch) catchUp(ctx context.Context, client *dbusapi.Client) error {
	for m, err := range client.AllMessages(ctx, dbusapi.Filter{After: *w.After}) {
		if err == nil {
			w.caughtUp[m.ID] = true
			err = w.message(dbusapi.MessageReceived, m)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// A signalName is the key that tells a change or removal from a new message.
type signalName struct {
	Signal dbusapi.SignalKind `json:",omitempty"`
}

func (w *Watch) message(kind dbusapi.SignalKind, m dbusapi.Message) error {
	if delete(w.partial, m.ID); m.Partial {
		w.partial[m.ID] = m.Text
	}
	switch {
	case kind == dbusapi.MessageReceived:
		*w.After = m.ID
	case w.Out.JSON:
		return PrintJSON(w.Out, struct {
			signalName
			dbusapi.Message
		}{signalName{kind}, m})
	default:
		fmt.Fprintf(w.Out, "Changed (%s): ", stateOf(m))
	}
	return w.Out.Message(m)
}

func (w *Watch) removal(s dbusapi.Signal) error {
	if w.Out.JSON {
		return PrintJSON(w.Out, struct {
			signalName
			ID     engine.ID `json:"Id"`
			Reason engine.Reason
		}{signalName{s.Kind}, s.ID, s.Reason})
	}
	_, err := fmt.Fprintf(w.Out, "Removed: #%d (%s)\n\n", s.ID, plain.Line(string(s.Reason)))
	return err
}

func (w *Watch) page(p dbusapi.Page) error {
	if w.Out.JSON {
		return PrintJSON(w.Out, p)
	}
	// As a modem would give it to a terminal, which 'cbd decode' reads too.
	_, err := fmt.Fprintf(w.Out, "+CBM: %d\n%X\n", len(p.Pdu), []byte(p.Pdu))
	return err
}
