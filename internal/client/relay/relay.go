// Package relay passes the daemon's messages on to an MQTT broker and to a
// program. docs/gateways.md is the reference.
//
// Each destination is a lane, with a queue, a stored cursor and a goroutine of its
// own, so none can hold up another.
package relay

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/follow"
)

const (
	catchUpTimeout = time.Minute
	catchUpRetry   = 2 * time.Second
)

type relay struct {
	Options
	lanes  []*lane
	health *health
	latest *latestWarning
	// listed holds the messages of the last catching up, whose signals may be still
	// to come. It is nil until that has succeeded.
	listed map[key]bool
}

// Run relays until ctx ends. It waits for a daemon or broker that is away.
func Run(ctx context.Context, o Options) error {
	if err := o.Check(); err != nil {
		return err
	}
	state, err := lockDirectory(o.StateDir)
	if err != nil {
		return err
	}
	defer state.Close()
	r := &relay{Options: o, health: newHealth(o.Device), latest: newLatestWarning(o)}
	if err := r.addHook(); err != nil {
		return err
	}
	b, err := r.addBroker()
	if err != nil {
		return err
	}

	var workers sync.WaitGroup
	defer workers.Wait()
	if b != nil {
		workers.Go(func() { b.run(ctx, r.health.topic, r.latest.topic) })
	}
	for _, l := range r.lanes {
		workers.Go(func() { l.run(ctx) })
	}
	r.followDaemon(ctx)
	return nil
}

func isWarning(m dbusapi.Message) bool  { return m.Kind == engine.KindWarning }
func isOrdinary(m dbusapi.Message) bool { return !isWarning(m) }
func isAny(dbusapi.Message) bool        { return true }

// addHook gives warnings a lane to themselves, so that they never wait for the
// hook of an ordinary message.
func (r *relay) addHook() error {
	if r.Program == "" {
		return nil
	}
	h, err := newHook(r.Options, r.health)
	if err == nil {
		r.addLane("hook-warnings", isWarning, h.deliver)
		r.addLane("hook-messages", isOrdinary, h.deliver)
	}
	return err
}

func (r *relay) addBroker() (*broker, error) {
	if r.Broker.URL == "" {
		return nil, nil
	}
	b, err := newBroker(r.Options, r.health)
	if err != nil {
		return nil, err
	}
	r.addLane("mqtt", isAny, func(ctx context.Context, d delivery) error {
		return b.deliver(ctx, publication{topic: messagesTopic, payload: d.json(r.Options)})
	})
	if r.CAP {
		r.addLane("cap", isWarning, func(ctx context.Context, d delivery) error {
			return b.deliver(ctx, publication{topic: capTopic, payload: d.cap(r.Options)})
		})
	}
	return b, nil
}

func (r *relay) addLane(name string, wants func(dbusapi.Message) bool, deliver deliverFunc) {
	r.lanes = append(r.lanes, openLane(r.Options, name, wants, deliver))
}

func (r *relay) followDaemon(ctx context.Context) {
	events := follow.Daemon(ctx, r.Bus)
	var last follow.Event
	var retry <-chan time.Time
	for {
		select {
		case e, open := <-events:
			if !open {
				return
			}
			last = e
			r.handle(e)
		case <-retry:
		}
		retry = nil
		if last.Client != nil && r.listed == nil && !r.catchUp(ctx, last.Client) {
			retry = time.After(catchUpRetry)
		}
	}
}

func (r *relay) handle(e follow.Event) {
	switch e.Kind {
	case dbusapi.DaemonStopped:
		r.Log.Warn("waiting for the daemon", "reason", e.Err)
		r.listed = nil
	case dbusapi.MessageReceived:
		r.received(e.Message)
	case dbusapi.MessageChanged:
		r.latest.changed(e.Message)
		for _, l := range r.lanes {
			l.changed(e.Message)
		}
	case dbusapi.MessageRemoved:
		for _, l := range r.lanes {
			l.removed(e.ID)
		}
	default:
	}
	r.health.setDaemon(e)
}

func (r *relay) received(m dbusapi.Message) {
	// Before catching up, an ordinary message would move the cursor past the ones
	// that were missed. A warning moves nothing, and cannot wait.
	if r.listed[keyOf(m)] || r.listed == nil && !isWarning(m) {
		return
	}
	r.latest.received(m, time.Now())
	for _, l := range r.lanes {
		l.received(m)
	}
}

// catchUp queues what the daemon holds and a lane has not had.
func (r *relay) catchUp(ctx context.Context, client *dbusapi.Client) (done bool) {
	listing, cancel := context.WithTimeout(ctx, catchUpTimeout)
	defer cancel()
	var held []dbusapi.Message
	listed := make(map[key]bool)
	for m, err := range client.AllMessages(listing, dbusapi.Filter{}) {
		if err != nil {
			if ctx.Err() == nil && !follow.Passing(err) {
				r.Log.Error("cannot list the daemon's messages", "error", err)
				r.health.setProblem(problemListing, "The relay cannot list the daemon's messages.")
			}
			return false
		}
		held, listed[keyOf(m)] = append(held, m), true
	}
	r.listed = listed
	r.health.setProblem(problemListing, "")

	missed := make(map[key]bool)
	for _, l := range r.lanes {
		for _, m := range l.catchUp(held) {
			missed[keyOf(m)] = true
		}
	}
	r.latest.catchUp(held, missed)
	r.Log.Info("following the daemon", slog.Int("missed", len(missed)))
	return true
}
