package relay

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"time"
)

const (
	firstPause = 100 * time.Millisecond
	lastPause  = 10 * time.Second
)

// A broker keeps a session open, and publishes through whichever one there is.
type broker struct {
	target Broker
	device Device
	health *health
	log    *slog.Logger
	// sessions offers the open session to anyone who asks.
	sessions chan *session
}

func newBroker(o Options, health *health) (*broker, error) {
	a, err := o.Broker.access()
	if err != nil {
		return nil, err
	}
	log := o.Log.With("broker", a.address)
	if a.password != "" && !a.secure {
		log.Warn("the password is sent unencrypted; mqtts:// would protect it")
	}
	return &broker{target: o.Broker, device: o.Device, health: health, log: log, sessions: make(chan *session)}, nil
}

// run connects again and again until ctx ends, and keeps the topics up to date.
func (b *broker) run(ctx context.Context, topics ...*retained) {
	var pause backoff
	var complaint string
	for ctx.Err() == nil {
		s, err := b.connect(ctx)
		if err == nil {
			complaint = ""
			began := time.Now()
			b.serve(ctx, s, topics)
			// Two relays with one name throw each other out, and must not do so at speed.
			if time.Since(began) > lastPause {
				pause = 0
			}
		} else if ctx.Err() == nil && err.Error() != complaint {
			complaint = err.Error()
			b.log.Error("cannot connect to the broker, and will keep trying", "error", err)
		}
		pause.wait(ctx)
	}
}

func (b *broker) connect(ctx context.Context) (*session, error) {
	a, err := b.target.access()
	if err != nil {
		return nil, err
	}
	return connect(ctx, a, b.device)
}

// serve returns when the session or ctx ends.
func (b *broker) serve(ctx context.Context, s *session, topics []*retained) {
	b.log.Info("connected to the broker")
	var keepers sync.WaitGroup
	defer keepers.Wait()
	keeping, stop := context.WithCancel(ctx)
	defer stop()
	for _, r := range topics {
		keepers.Go(func() { b.keep(keeping, s, r) })
	}
	for {
		select {
		case b.sessions <- s:
		case <-s.client.Done():
			b.log.Warn("lost the broker")
			return
		case <-ctx.Done():
			s.leave()
			return
		}
	}
}

// keep publishes r whenever it changes, and at the start of a session, since the
// broker may have lost it.
func (b *broker) keep(ctx context.Context, s *session, r *retained) {
	var pause backoff
	for {
		var retry <-chan time.Time
		if p := r.take(); p != nil && !b.attempt(ctx, s, *p) {
			retry = time.After(pause.next())
		}
		select {
		case <-r.changed:
		case <-retry:
		case <-ctx.Done():
			return
		}
	}
}

// deliver tries until the broker has taken p, or never can.
func (b *broker) deliver(ctx context.Context, p publication) error {
	var pause backoff
	for {
		select {
		case s := <-b.sessions:
			if b.attempt(ctx, s, p) {
				return nil
			}
			if b.health.hasProblem(problemRefused(p.topic)) {
				pause.wait(ctx)
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// attempt publishes p once, and reports whether that settles it.
func (b *broker) attempt(ctx context.Context, s *session, p publication) (settled bool) {
	err := s.publish(ctx, p)
	var no refusal
	switch {
	case err == nil:
		b.health.setProblem(problemRefused(p.topic), "")
	case !errors.As(err, &no):
	case no.final:
		b.log.Error("the broker can never take a message, so it is left out", "topic", p.topic, "reason", no)
		b.health.setProblem(problemLeftOut, fmt.Sprintf("A message for the topic %s was left out: %v.", p.topic, no))
	case b.health.setProblem(problemRefused(p.topic), fmt.Sprintf("The broker refuses the topic %s: %v.", p.topic, no)):
		b.log.Error("the broker refuses a message, which waits", "topic", p.topic.name(b.device), "reason", no)
	}
	return err == nil || no.final
}

// A backoff is a pause that grows. Chance keeps a fleet from coming back at once.
type backoff time.Duration

func (b *backoff) next() time.Duration {
	longest := min(max(firstPause, 2*time.Duration(*b)), lastPause)
	*b = backoff(longest)
	return longest/2 + rand.N(longest/2)
}

func (b *backoff) wait(ctx context.Context) {
	select {
	case <-time.After(b.next()):
	case <-ctx.Done():
	}
}
