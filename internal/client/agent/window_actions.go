package agent

import (
	"slices"

	"cbd/internal/client/agent/window"
	"cbd/internal/client/alert"
)

// hearWindow takes one report from the window.
func (a *agent) hearWindow(run *windowRun, r alert.Report) {
	if run != a.window.run {
		return
	}
	if r.Drawn > run.status.Drawn {
		a.Log.Debug("the window is on the screen", "revision", r.Drawn)
	}
	run.status = r.Status
	if !anySince(a.presented(), r.Drawn) {
		run.late = false
		run.deadline.clear()
	}
	if r.Action != "" {
		run.used = true
		a.actInWindow(r)
	}
}

// actInWindow carries out what the user did. That never touches a warning, or a part of
// one, that came after what they had before them.
func (a *agent) actInWindow(r alert.Report) {
	seen := slices.DeleteFunc(a.presented(), func(i *item) bool { return i.since > r.Seen })
	at := slices.IndexFunc(seen, func(i *item) bool { return i.windowKey() == r.Key })
	for _, i := range seen {
		if r.Action == alert.Dismiss && i.windowKey() != r.Key {
			continue
		}
		i.owed, i.putAway = false, r.Action != alert.Silence
		a.ledger.raise(i.entry(), silenced)
	}
	if at < 0 || a.lock.isLocked() { // It stays unread, for the device's owner to see (D12).
		return
	}
	switch i := seen[at]; {
	case r.Action == alert.Dismiss:
		a.answer(i)
	case r.Action == alert.Open && slices.Contains(i.Links, r.Link):
		a.openLink(r.Link, actOpen)
	case r.Action == alert.Text && slices.Contains(i.Links, r.Link):
		a.openLink(r.Link, actText)
	}
}

// showWhole answers a tap on a text, which the notification server may have cut short.
func (a *agent) showWhole(i *item) {
	if _, found := window.Find(); found && i.isWarning() && !a.window.failed {
		a.present(i)
		a.window.raises++
		return
	}
	a.openMenu()
}
