package relay

import (
	"slices"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
)

// A status says whether a warning is meant, in the words of CAP 1.2 3.2.1.
type status string

const actual status = "Actual"

func statusOf(m dbusapi.Message) status {
	switch {
	case m.Level == engine.Test, m.Etws != nil && m.Etws.Type == "test":
		return "Test"
	case m.Level == engine.Exercise:
		return "Exercise"
	case m.Level == engine.Operator:
		return "System"
	default:
		return actual
	}
}

func isReal(m dbusapi.Message) bool { return isWarning(m) && statusOf(m) == actual }

// latestWarning keeps the warning topic at the newest real warning. That is a
// state and no queue, so it does not wait behind a backlog.
type latestWarning struct {
	Options
	topic   *retained
	shown   version
	expires time.Time
}

func newLatestWarning(o Options) *latestWarning {
	return &latestWarning{Options: o, topic: newRetained()}
}

// received takes a message that arrived at a time on this process's own clock,
// which goes on evenly when the date is set.
func (l *latestWarning) received(m dbusapi.Message, at time.Time) {
	if isReal(m) {
		l.expires = at.Add(l.Lifetime)
		l.show(delivery{Message: m})
	}
}

func (l *latestWarning) changed(m dbusapi.Message) {
	if before := l.shown; before.amendedBy(m) {
		l.show(delivery{Message: m, amends: &before})
	}
}

// catchUp finds the latest warning among those held. One whose age cannot be told
// counts as new if it was missed, and otherwise as over.
func (l *latestWarning) catchUp(held []dbusapi.Message, missed map[key]bool) {
	for _, m := range slices.Backward(held) {
		switch now := time.Now(); {
		case !isReal(m):
			continue
		case keyOf(m) == l.shown.key:
			l.changed(m)
		case plausible(m.Received):
			l.received(m, now.Add(-now.Sub(m.Received)))
		case missed[keyOf(m)]:
			l.received(m, now)
		}
		return
	}
}

func (l *latestWarning) show(d delivery) {
	l.shown = versionOf(d.Message)
	l.topic.set(publication{topic: warningTopic, payload: d.json(l.Options), expires: l.expires})
}
