package agent

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"syscall"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/agent/notify"
)

// dismissal stands for the action of closing a note.
const dismissal notify.ActionName = ""

// respond carries out what the user did with a note.
func (a *agent) respond(r notify.Response) {
	if notice := a.notices[r.Key]; notice != nil {
		notice.dismissed = true
		if r.Action != dismissal && !a.locked {
			a.openMenu()
		}
		return
	}
	i := a.find(r.Key)
	if i == nil {
		return
	}
	// The note may be older than the lock, or than the view.
	offered := r.Action == dismissal || a.noteFor(i).Offers(r.Action)
	if i.isWarning() {
		a.silence(i)
	}
	if offered && !a.locked { // otherwise the note comes back, for the device's owner to see (D12)
		a.act(i, r.Action)
	}
}

func (a *agent) act(i *item, action notify.ActionName) {
	switch action {
	case dismissal, actOK:
		i.owed = false
		a.ledger.raise(i.entry(), answered)
		a.acknowledge(i)
	case notify.Default:
		if i.view == textView {
			a.openMenu()
		}
		i.view = textView
	case actShow, actBack:
		i.view = textView
	case actLinks:
		i.view, i.link = linkView, 0
	case actNext:
		i.link++
	case actCall, actText, actOpen, actDial:
		i.view = textView
		a.openLink(i.currentLink(), action)
	case actDelete:
		i.view = deleteView
	case actConfirm:
		a.dispose(i, "The message was not deleted", (*dbusapi.Client).Delete)
	case actSave:
		a.dispose(i, "The message was not saved", func(c *dbusapi.Client, ctx context.Context, id engine.ID) error {
			_, err := c.Save(ctx, id)
			return err
		})
	default:
	}
}

func (a *agent) acknowledge(i *item) {
	if i.Kind == engine.KindImmediate {
		return
	}
	id := i.ID
	a.call(func(c *dbusapi.Client, ctx context.Context) error { return c.Acknowledge(ctx, id) }, func(err error) {
		if err != nil && !errors.Is(err, engine.ErrNotFound) {
			a.Log.Warn("cannot mark a message as read", "id", id, "error", err)
		}
	})
}

// dispose saves or deletes a message. If that fails, its note comes back.
func (a *agent) dispose(i *item, failure string, method func(*dbusapi.Client, context.Context, engine.ID) error) {
	id := i.ID
	i.busy = true
	a.call(func(c *dbusapi.Client, ctx context.Context) error { return method(c, ctx, id) }, func(err error) {
		if err != nil && !errors.Is(err, engine.ErrNotFound) {
			i.busy, i.view = false, textView
			a.tellFailure(failure, err)
		}
	})
}

func (a *agent) openLink(link engine.Link, action notify.ActionName) {
	const failure = "The link could not be opened"
	if uri, err := uriFor(link, action); err != nil {
		a.tellFailure(failure, err)
	} else {
		a.launch(failure, "xdg-open", uri)
	}
}

func (a *agent) openMenu() {
	self, err := os.Executable()
	if err != nil {
		self = "cbd"
	}
	a.launch(appName+" could not be opened", self, "menu", "--bus", string(a.Bus))
}

// launch starts a program that may outlive the agent.
func (a *agent) launch(failure, program string, arguments ...string) {
	go func() {
		cmd := exec.Command(program, arguments...)
		cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
		if err := cmd.Run(); err != nil {
			a.Log.Warn("a program failed", "program", program, "error", err)
			a.do(func() { a.tell(failureKey, failure, "Check that xdg-open is installed, and has an app for this.") })
		}
	}()
}
