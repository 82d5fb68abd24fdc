package agent

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/godbus/dbus/v5"

	"cbd/internal/client/agent/peer"
)

// Phosh raises a dialogue of its own for what ModemManager receives, if it was built to,
// is set to, was running at the time, and the modem is its first. Guessing all that
// wrongly would lose a warning, so the agent goes by evidence: with each dialogue Phosh
// asks feedbackd for an event, and that call can be seen on the session bus.
const (
	dialogueCalls = "type='method_call',interface='org.sigxcpu.Feedback',member='TriggerFeedback',arg1='message-new-cellbroadcast'"

	// phoshLead and phoshLag are how long before and after the daemon's signal a
	// dialogue counts as being for the same message.
	phoshLead = 3 * time.Second
	phoshLag  = 750 * time.Millisecond
)

// phosh is what is known of Phosh's dialogues.
type phosh struct {
	// stop is nil unless Phosh is being watched.
	stop context.CancelFunc
	// dialogues holds the times of those that no message has claimed.
	dialogues []time.Time
}

// watchPhosh follows a change of notification server.
func (a *agent) watchPhosh() {
	if a.phosh.stop != nil {
		a.phosh.stop()
	}
	a.setLocked(&a.lock.byPhosh, false)
	if a.phosh = (phosh{}); !a.server.Phosh {
		return
	}
	ctx, stop := context.WithCancel(a.ctx)
	a.phosh.stop = stop
	owner := a.server.Owner
	a.workers.Go(func() {
		if err := a.monitorDialogues(ctx, owner); err != nil && ctx.Err() == nil {
			a.Log.Warn("cannot watch for Phosh's own alerts, so there may be two", "error", err)
		}
	})
	a.workers.Go(func() {
		if err := a.followScreenSaver(ctx); err != nil && ctx.Err() == nil {
			a.Log.Warn("cannot follow Phosh's screen saver", "error", err)
		}
	})
}

func (a *agent) monitorDialogues(ctx context.Context, owner string) error {
	conn, err := peer.Dial(ctx, peer.Session)
	if err != nil {
		return err
	}
	defer conn.Close()
	// A monitor must never reply, so the connection is diverted before it becomes one.
	messages := make(chan *dbus.Message, 64)
	conn.Eavesdrop(messages)
	conn.BusObject().Go("org.freedesktop.DBus.Monitoring.BecomeMonitor", 0, nil, []string{dialogueCalls}, uint32(0))
	for m := range messages {
		sender, _ := m.Headers[dbus.FieldSender].Value().(string)
		switch {
		case m.Type == dbus.TypeMethodCall && sender == owner && isDialogue(m.Body):
			a.do(a.hearDialogue)
		case sender != "org.freedesktop.DBus":
		case m.Type == dbus.TypeError:
			return dbus.Error{Body: m.Body}
		case m.Type == dbus.TypeMethodReply:
			a.Log.Info("watching for Phosh's own alerts")
		}
	}
	return nil
}

// isDialogue tells the arguments of a dialogue's event from those of a notification's,
// which carry the name of its app.
func isDialogue(arguments []any) bool {
	return len(arguments) > 0 && arguments[0] == "mobi.phosh.Shell"
}

func (a *agent) hearDialogue() {
	a.raiseWindow()
	if at := slices.IndexFunc(a.items, func(i *item) bool { return i.held }); at >= 0 {
		a.items[at].shownByPhosh = true
		a.announce(a.items[at])
		return
	}
	a.phosh.forgetOld()
	a.phosh.dialogues = append(a.phosh.dialogues, time.Now())
}

func (p *phosh) forgetOld() {
	p.dialogues = slices.DeleteFunc(p.dialogues, func(at time.Time) bool { return time.Since(at) > phoshLead })
}

// holdForPhosh reports whether a new message is to wait, for phoshLag at most, to see
// whether Phosh shows it.
func (a *agent) holdForPhosh(i *item) bool {
	if !a.server.Phosh || !strings.HasPrefix(string(i.Modem), "mm:") {
		return false
	}
	if a.phosh.forgetOld(); len(a.phosh.dialogues) > 0 {
		a.phosh.dialogues, i.shownByPhosh = a.phosh.dialogues[1:], true
		return false
	}
	i.held = true
	a.set(new(alarm), phoshLag, func() {
		if i.held {
			a.announce(i)
		}
	})
	return true
}
