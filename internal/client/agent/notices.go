package agent

import (
	"errors"
	"slices"
	"strings"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/agent/notify"
)

// The keys of the notes that are not messages.
const (
	deafKey      notify.Key = "deaf"
	impairedKey  notify.Key = "impaired"
	inboxFullKey notify.Key = "inbox-full"
	savedFullKey notify.Key = "saved-full"
	failureKey   notify.Key = "failure"
	backlogKey   notify.Key = "backlog"
)

// A notice is something that the agent itself has to say.
type notice struct {
	summary, body string
	dismissed     bool
}

// tell shows a notice, even if the last of its kind was dismissed.
func (a *agent) tell(key notify.Key, summary, body string) {
	a.notices[key] = &notice{summary: summary, body: body}
}

// keepTelling shows or rewords a notice, unless it was dismissed.
func (a *agent) keepTelling(key notify.Key, summary, body string) {
	if n := a.notices[key]; n == nil || !n.dismissed {
		a.tell(key, summary, body)
	}
}

func (a *agent) tellSavedFull() {
	a.tell(savedFullKey, "The saved messages are full", "Delete a saved message to make room.")
}

func (a *agent) tellFailure(summary string, err error) {
	switch {
	case errors.Is(err, engine.ErrStorageFull):
		a.tellSavedFull()
	case errors.Is(err, dbusapi.ErrNotAuthorized):
		a.tell(failureKey, summary, "This user is not allowed to do that.")
	default:
		a.tell(failureKey, summary, err.Error())
	}
}

// health times the daemon's troubles. They are told after lasting for the grace period,
// and are over after a sixth of that without them: so neither a moment's fault nor a
// moment's recovery is news.
type health struct {
	onset, recovery alarm
	overdue         bool
}

func (a *agent) checkHealth() {
	a.checkInbox()
	h := &a.health
	key, summary, body := a.trouble()
	if key == "" {
		if (h.overdue || h.onset.isSet()) && !h.recovery.isSet() {
			a.set(&h.recovery, a.Grace/6, func() {
				h.onset.clear()
				h.overdue = false
				delete(a.notices, deafKey)
				delete(a.notices, impairedKey)
			})
		}
		return
	}
	h.recovery.clear()
	switch {
	case h.overdue && key == deafKey:
		delete(a.notices, impairedKey)
		a.keepTelling(key, summary, body)
	case h.overdue:
		delete(a.notices, deafKey)
		a.keepTelling(key, summary, body)
	case !h.onset.isSet():
		a.set(&h.onset, a.Grace, func() { h.overdue = true })
	}
}

func (a *agent) checkInbox() {
	at := slices.IndexFunc(a.properties.Problems, func(p dbusapi.Problem) bool { return p.Code == "inbox-full" })
	if at >= 0 {
		a.keepTelling(inboxFullKey, "The inbox is full", a.properties.Problems[at].Text)
	} else if a.client != nil {
		delete(a.notices, inboxFullKey)
	}
}

// trouble returns the notice for what now impairs reception, or no key.
func (a *agent) trouble() (key notify.Key, summary, body string) {
	const deaf, advice = "Public warnings cannot be received", "Run cbd doctor to see what to do."
	if a.client == nil {
		return deafKey, deaf, "The cbd service is not running.\n" + advice
	}
	var lines []string
	for _, p := range a.properties.Problems {
		if impairs(p) {
			lines = append(lines, p.Text)
		}
	}
	body = strings.Join(append(lines, advice), "\n")
	switch {
	case a.properties.State != dbusapi.Listening:
		return deafKey, deaf, body
	case len(lines) > 0:
		return impairedKey, "Broadcasts may be missed", body
	}
	return "", "", ""
}

// impairs leaves out the problems that some cards and modems have all their life, and
// that cost no message (S4).
func impairs(p dbusapi.Problem) bool {
	return !strings.HasPrefix(p.Code, "sim-") && p.Code != "channels-unverified" && p.Code != "inbox-full"
}
