package kiosk

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"sync"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/follow"
)

// recentWindow is how many of the newest ordinary messages the idle screen picks from.
const recentWindow = 100

// A scene is all that there is to show at one moment. It is never changed.
type scene struct {
	now      moment
	health   health
	warnings []warning
	// immediates and recent are by rising id.
	immediates, recent []dbusapi.Message
	client             *dbusapi.Client // nil without a daemon
}

// A watcher follows the daemon in one loop, and shows a scene after every event and
// every check. Nothing in the loop waits for the disk, and only catching up waits
// for the daemon.
type watcher struct {
	Options
	show func(*scene)
	// informed is closed once the daemon has been found, or found missing.
	informed chan struct{}

	boot  string
	board board
	// restored says that the board holds only ages, from the ledger.
	restored bool
	last     follow.Event
	hung     bool // the last check went unanswered
	behind   bool // catching up is still to succeed
	checking bool
	checks   chan check
	// stale says that the ordinary messages need fetching again.
	stale              bool
	immediates, recent []dbusapi.Message

	ledgers chan ledger
	savedAt moment
	saved   []string // the keys that were showing at savedAt
}

// A check is the answer to a question that only a working daemon can answer.
type check struct {
	client             *dbusapi.Client
	fetched            bool
	immediates, recent []dbusapi.Message
	err                error
}

func newWatcher(o Options, show func(*scene)) *watcher {
	w := &watcher{
		Options: o, show: show, boot: bootID(), restored: true,
		informed: make(chan struct{}), checks: make(chan check, 1), ledgers: make(chan ledger, 1),
	}
	if o.StateDir != "" {
		if l, err := readLedger(o.StateDir); err == nil {
			w.board = l.board(w.now())
		} else if !errors.Is(err, fs.ErrNotExist) {
			o.Log.Warn("cannot read the ages of warnings, so going by the clock", "error", err)
		}
	}
	w.publish()
	return w
}

func (w *watcher) now() moment {
	now := readClock()
	now.Boot = w.boot
	return now
}

func (w *watcher) run(ctx context.Context) {
	var writing sync.WaitGroup
	writing.Go(w.writeLedgers)
	defer writing.Wait()
	defer close(w.ledgers)
	defer w.save()

	inform := sync.OnceFunc(func() { close(w.informed) })
	events := follow.Daemon(ctx, w.Bus)
	due := time.After(w.Check)
	for {
		select {
		case event, open := <-events:
			if !open {
				return
			}
			w.handle(ctx, event)
		case result := <-w.checks:
			w.conclude(result)
		case <-due:
			due = time.After(w.Check)
			w.catchUp(ctx)
			w.startCheck(ctx)
		case <-w.nextChange():
		}
		if w.stale && !w.hung {
			w.startCheck(ctx)
		}
		w.publish()
		if w.last.Kind != "" && !w.checking {
			inform()
		}
	}
}

func (w *watcher) handle(ctx context.Context, e follow.Event) {
	w.last = e
	isWarning := e.Message.Kind == engine.KindWarning
	switch {
	case e.Kind == dbusapi.DaemonStarted:
		w.behind, w.stale, w.hung = true, true, false
		w.catchUp(ctx)
	case e.Kind == dbusapi.DaemonStopped:
		w.Log.Warn("the daemon is out of reach", "error", e.Err)
		w.save()
	case e.Kind == dbusapi.MessageReceived && isWarning:
		w.board.add(w.now(), e.Message)
	case e.Kind == dbusapi.MessageChanged && isWarning:
		w.board.change(w.now(), e.Message)
	case e.Kind == dbusapi.MessageRemoved:
		w.board.remove(e.ID)
		w.stale = true
	case e.Kind == dbusapi.MessageReceived, e.Kind == dbusapi.ChannelsChanged:
		w.stale = true
	}
}

// catchUp fetches the warnings, if that is needed. Signals wait meanwhile, so they
// apply on top of the list.
func (w *watcher) catchUp(ctx context.Context) {
	if !w.behind || w.last.Client == nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, 2*w.Check)
	defer cancel()
	listed, err := w.last.Client.ListMessages(ctx, dbusapi.Filter{Kind: engine.KindWarning, Limit: maxWarnings, Newest: true})
	if err != nil {
		w.Log.Warn("cannot list the warnings", "error", err)
		return
	}
	w.board.catchUp(w.now(), listed)
	w.behind, w.restored, w.board.heard = false, false, w.now()
	w.save()
}

// startCheck asks for messages, which passes through the daemon's main loop. A
// daemon that hangs keeps its name on the bus, so nothing else would tell.
func (w *watcher) startCheck(ctx context.Context) {
	if w.checking || w.last.Client == nil {
		return
	}
	c := check{client: w.last.Client, fetched: w.stale}
	w.checking, w.stale = true, false
	go func() {
		ctx, cancel := context.WithTimeout(ctx, w.Check)
		defer cancel()
		c.immediates, c.err = c.client.ListMessages(ctx, dbusapi.Filter{Kind: engine.KindImmediate})
		if c.err == nil && c.fetched {
			c.recent, c.err = c.client.ListMessages(ctx, dbusapi.Filter{Kind: engine.KindNormal, Limit: recentWindow, Newest: true})
		}
		w.checks <- c
	}()
}

func (w *watcher) conclude(c check) {
	w.checking = false
	if c.err != nil {
		w.stale = w.stale || c.fetched
		if c.client == w.last.Client && !w.hung {
			w.hung = true
			w.Log.Warn("the daemon does not answer", "error", c.err)
		}
		return
	}
	w.hung, w.immediates = false, c.immediates
	if c.fetched {
		w.recent = c.recent
	}
	if !w.behind {
		w.board.heard = w.now()
	}
}

// nextChange fires when the clock's minute changes or a warning's time is up.
func (w *watcher) nextChange() <-chan time.Time {
	now := w.now()
	wait := now.Wall.Truncate(time.Minute).Add(time.Minute).Sub(now.Wall)
	for _, showing := range w.board.showing(now, w.Hold) {
		wait = min(wait, w.Hold-showing.age(now))
	}
	return time.After(wait)
}

func (w *watcher) publish() {
	s := &scene{now: w.now(), health: healthOf(w.last.Properties), immediates: w.immediates, recent: w.recent, client: w.last.Client}
	switch {
	case s.client == nil:
		s.health = health{deaf: daemonAbsent}
	case w.hung || w.behind:
		s.health = health{deaf: daemonHung}
	}
	var keys []string
	for _, showing := range w.board.showing(s.now, w.Hold) {
		if showing.ID != 0 { // or else only its age is known so far
			s.warnings, keys = append(s.warnings, showing), append(keys, showing.key)
		}
	}
	w.show(s)
	if !slices.Equal(keys, w.saved) || s.now.jump(w.savedAt).Abs() > time.Minute {
		w.saved = keys
		w.save()
	}
}

// save hands the ledger to its writer, in place of one that is still waiting.
func (w *watcher) save() {
	if w.restored || w.StateDir == "" {
		return
	}
	select {
	case <-w.ledgers:
	default:
	}
	w.savedAt = w.now()
	w.ledgers <- w.board.ledger(w.savedAt)
}

func (w *watcher) writeLedgers() {
	for l := range w.ledgers {
		if err := l.write(w.StateDir); err != nil {
			w.Log.Warn("cannot keep the ages of warnings, so a restart will go by the clock", "error", err)
		}
	}
}
