package menu

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/follow"
	"cbd/pdu"
)

const (
	// batch is how many messages are fetched between two looks at the signals.
	batch         = 500
	previewLength = 120
	retryAfter    = 2 * time.Second
)

// An entry is as much of a stored message as a list shows.
type entry struct {
	id             engine.ID
	channel        pdu.Channel
	level          engine.Level
	label, preview string
	received       time.Time
	unread, saved  bool
}

func entryOf(m dbusapi.Message) entry {
	e := entry{
		id: m.ID, channel: m.Channel, level: m.Level, label: m.Label, received: m.Received,
		unread: !m.Read, saved: m.Store == engine.StoreSaved,
	}
	if m.Read || m.Display != engine.DisplayPrompt { // D11
		runes := []rune(strings.Join(strings.Fields(m.Text), " "))
		e.preview = string(runes[:min(len(runes), previewLength)])
	}
	return e
}

// A catalogue follows the daemon and lists its stored messages, so that a page need
// not fetch ten thousand to count them. It is safe for concurrent use.
type catalogue struct {
	mu      sync.Mutex
	client  *dbusapi.Client // nil without a daemon
	entries map[engine.ID]entry
	loading bool
	// dismissed holds what the user has put aside but may not acknowledge.
	dismissed map[engine.ID]bool
}

// follow keeps the catalogue current until ctx ends, and calls changed after each step.
// Signals go before loading, so a long list does not hold up a warning.
func (c *catalogue) follow(ctx context.Context, bus dbusapi.Bus, changed func()) {
	events := follow.Daemon(ctx, bus)
	var cursor engine.ID
	var load <-chan time.Time
	for {
		select {
		case e, open := <-events:
			if !open {
				return
			}
			switch c.apply(e); e.Kind {
			case dbusapi.DaemonStarted:
				cursor, load = 0, time.After(0)
			case dbusapi.DaemonStopped:
				load = nil
			default:
			}
		case <-load:
			if last, err := c.load(ctx, cursor); err != nil {
				load = time.After(retryAfter)
			} else if last != 0 {
				cursor, load = last, time.After(0)
			}
		}
		changed()
	}
}

func (c *catalogue) apply(e follow.Event) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.client = e.Client
	switch e.Kind {
	case dbusapi.DaemonStarted:
		c.entries, c.dismissed, c.loading = make(map[engine.ID]entry), make(map[engine.ID]bool), true
	case dbusapi.MessageReceived, dbusapi.MessageChanged:
		c.put(e.Message)
	case dbusapi.MessageRemoved:
		delete(c.entries, e.ID)
	default:
	}
}

func (c *catalogue) put(m dbusapi.Message) {
	if m.Store != engine.StoreNone {
		c.entries[m.ID] = entryOf(m)
	}
}

// load fetches the next batch, and returns its last id, or 0 if there are no more.
func (c *catalogue) load(ctx context.Context, after engine.ID) (last engine.ID, err error) {
	ctx, cancel := context.WithTimeout(ctx, readTimeout)
	defer cancel()
	messages, err := c.daemon().ListMessages(ctx, dbusapi.Filter{After: after, Limit: batch})
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, m := range messages {
		c.put(m)
		last = m.ID
	}
	c.loading = err != nil || last != 0
	return last, err
}

func (c *catalogue) daemon() *dbusapi.Client {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.client
}

// list returns the entries, the newest first, and whether more are still to come.
func (c *catalogue) list() (entries []entry, loading bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.SortedFunc(maps.Values(c.entries), func(a, b entry) int { return cmp.Compare(b.id, a.id) }), c.loading
}

func (c *catalogue) dismiss(id engine.ID) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.dismissed[id] = true
}

// waiting returns the part of Pending that has not been dismissed.
func (c *catalogue) waiting(pending []engine.ID) []engine.ID {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(pending), func(id engine.ID) bool { return c.dismissed[id] })
}
