package kiosk

import (
	"context"
	"slices"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/current"
)

const (
	// recentWindow is how many of the newest ordinary messages the idle screen picks from.
	recentWindow = 100
	// signalGap is how long the daemon stays silent about a warning's further repeats.
	signalGap = time.Minute
	// expiryLead is how long before a warning's time is up the daemon is asked about it.
	expiryLead = 300 * time.Millisecond
)

// A check asks for messages, which passes through the daemon's main loop. A daemon that
// hangs keeps its name on the bus, so nothing else would tell.
type check struct {
	client      *dbusapi.Client
	wantsRecent bool
	// expiring are the warnings whose LastHeard is wanted.
	expiring []engine.ID

	immediates, recent, warnings []dbusapi.Message
	err                          error
}

func (w *watcher) startCheck(ctx context.Context) {
	if w.checking || w.last.Client == nil {
		return
	}
	c := check{client: w.last.Client, wantsRecent: w.stale, expiring: w.expiring()}
	w.checking, w.stale = true, false
	go func() {
		ctx, cancel := context.WithTimeout(ctx, w.Check)
		defer cancel()
		c.err = c.ask(ctx)
		w.checks <- c
	}()
}

func (c *check) ask(ctx context.Context) (err error) {
	c.immediates, err = c.client.ListMessages(ctx, dbusapi.Filter{Kind: engine.KindImmediate})
	if err == nil && len(c.expiring) > 0 {
		c.warnings, err = c.client.ListMessages(ctx, dbusapi.Filter{Kind: engine.KindWarning, After: slices.Min(c.expiring) - 1})
	}
	if err == nil && c.wantsRecent {
		c.recent, err = c.client.ListMessages(ctx, dbusapi.Filter{Kind: engine.KindNormal, Limit: recentWindow, Newest: true})
	}
	return err
}

func (w *watcher) finishCheck(c check) {
	w.checking = false
	if c.err != nil {
		w.stale = w.stale || c.wantsRecent
		if c.client == w.last.Client && !w.hung {
			w.hung = true
			w.Log.Warn("the daemon does not answer", "error", c.err)
		}
		return
	}
	w.hung, w.immediates = false, c.immediates
	if c.wantsRecent {
		w.recent = c.recent
	}
	now := current.Now()
	for _, m := range c.warnings {
		// Only the time is taken, because a signal may have brought newer text meanwhile.
		if known, found := w.board.Find(m); found && m.LastHeard.After(known.LastHeard) {
			known.LastHeard = m.LastHeard
			w.board.Apply(now, dbusapi.Signal{Kind: dbusapi.MessageChanged, Message: known.Message})
		}
	}
	if !w.behind {
		w.board.Confirm(now)
	}
}

// expiring returns the warnings that are about to go, or have just gone. They may have
// had a repeat that no signal told of, since WarningHeard comes once a minute at most.
func (w *watcher) expiring() (ids []engine.ID) {
	now := current.Now()
	recentlyShown := w.board.Current(now, max(w.Hold, signalGap+w.Check))
	for _, warning := range slices.Concat(w.board.Current(now, w.Hold), recentlyShown) {
		if warning.Left(now, w.Hold) <= w.Check {
			ids = append(ids, warning.ID)
		}
	}
	return ids
}

// beforeExpiry fires just before the next warning's time is up.
func (w *watcher) beforeExpiry() <-chan time.Time {
	now, wait := current.Now(), w.Hold
	for _, showing := range w.board.Current(now, w.Hold) {
		if left := showing.Left(now, w.Hold); left > expiryLead {
			wait = min(wait, left-expiryLead)
		}
	}
	return time.After(wait)
}
