package relay

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/statefile"
)

// longQueue is the length past which a lane lets go of the ordinary messages that
// the daemon does. That bounds it by the daemon's own limits.
const longQueue = 1000

// A deliverFunc returns once it is done with d. It fails only if ctx ends first.
type deliverFunc func(ctx context.Context, d delivery) error

// A lane delivers messages to one destination, in order and at least once.
type lane struct {
	path    string
	wants   func(dbusapi.Message) bool
	deliver deliverFunc
	log     *slog.Logger
	bell    doorbell
	saving  sync.Mutex

	mu     sync.Mutex
	cursor cursor
	// queue's first message is being delivered.
	queue []dbusapi.Message
	// startAt is set in a lane that has no cursor yet. What came before is history.
	startAt time.Time
}

func openLane(o Options, name string, wants func(dbusapi.Message) bool, deliver deliverFunc) *lane {
	l := &lane{
		path: filepath.Join(o.StateDir, name+".json"), wants: wants, deliver: deliver,
		log: o.Log.With("destination", name), bell: newDoorbell(),
	}
	var err error
	switch l.cursor, err = readCursor(l.path); {
	case err == nil:
	case !errors.Is(err, fs.ErrNotExist):
		l.log.Error("cannot read the cursor, so recent messages are sent again", "file", l.path, "error", err)
		l.startAt = time.Now().Add(-o.Lifetime)
	case !o.Replay:
		l.startAt = time.Now()
	}
	return l
}

func (l *lane) run(ctx context.Context) {
	for ctx.Err() == nil {
		if d, found := l.first(); !found {
			select {
			case <-l.bell:
			case <-ctx.Done():
			}
		} else if l.deliver(ctx, d) == nil {
			l.finishFirst()
			l.save()
		}
	}
}

func (l *lane) first() (d delivery, found bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.queue) == 0 {
		return delivery{}, false
	}
	return l.cursor.delivery(l.queue[0]), true
}

func (l *lane) finishFirst() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.cursor.advance(l.queue[0])
	l.queue[0] = dbusapi.Message{}
	l.queue = l.queue[1:]
}

// save stores the cursor. If it cannot, delivery goes on from the one in memory.
func (l *lane) save() {
	l.saving.Lock()
	defer l.saving.Unlock()
	l.mu.Lock()
	content, placed := jsonLine(l.cursor), l.startAt.IsZero()
	l.mu.Unlock()
	if !placed {
		return
	}
	if err := statefile.Replace(l.path, content); err != nil {
		l.log.Error("cannot store the cursor, so a restart will send doubles", "error", err)
	}
}

func (l *lane) received(m dbusapi.Message) {
	if !l.wants(m) {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.queue = append(l.queue, m)
	l.bell.ring()
}

// changed queues m again if it is a partial warning that has gained text.
func (l *lane) changed(m dbusapi.Message) {
	if last := l.lastVersion(keyOf(m)); last != nil && last.amendedBy(m) {
		l.received(m)
	}
}

func (l *lane) lastVersion(wanted key) *version {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, m := range slices.Backward(l.queue) {
		if keyOf(m) == wanted {
			v := versionOf(m)
			return &v
		}
	}
	return l.cursor.find(func(k key) bool { return k == wanted })
}

func (l *lane) removed(id engine.ID) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.queue) > longQueue {
		waiting := slices.DeleteFunc(l.queue[1:], func(m dbusapi.Message) bool { return m.ID == id && !isWarning(m) })
		l.queue = l.queue[:1+len(waiting)]
	}
}

// catchUp queues and returns what the lane has missed of the daemon's messages.
func (l *lane) catchUp(held []dbusapi.Message) []dbusapi.Message {
	held = slices.DeleteFunc(slices.Clone(held), func(m dbusapi.Message) bool { return !l.wants(m) })
	l.mu.Lock()
	placing := !l.startAt.IsZero()
	if placing {
		l.skipHistory(held)
	}
	l.cursor.prune(held)
	missed := l.cursor.missed(held, l.queue)
	l.queue = append(l.queue, missed...)
	l.mu.Unlock()
	l.bell.ring()
	if placing {
		l.save()
	}
	return missed
}

// skipHistory places a new cursor. A time in the future is from a wrong clock.
func (l *lane) skipHistory(held []dbusapi.Message) {
	now := time.Now()
	start := now.Add(-now.Sub(l.startAt)) // the date may have been set meanwhile
	for _, m := range held {
		if m.Received.Before(start) || m.Received.After(now) {
			l.cursor.advance(m)
		}
	}
	l.startAt = time.Time{}
}

// A doorbell wakes one goroutine, and never makes the ringer wait.
type doorbell chan struct{}

func newDoorbell() doorbell { return make(doorbell, 1) }

func (d doorbell) ring() {
	select {
	case d <- struct{}{}:
	default:
	}
}
