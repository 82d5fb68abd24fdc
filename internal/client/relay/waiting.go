package relay

import (
	"context"
	"math/rand/v2"
	"time"
)

const (
	firstPause = 100 * time.Millisecond
	lastPause  = 10 * time.Second
)

// A doorbell wakes one goroutine, and never makes the ringer wait.
type doorbell chan struct{}

func newDoorbell() doorbell { return make(doorbell, 1) }

func (d doorbell) ring() {
	select {
	case d <- struct{}{}:
	default:
	}
}

// wait returns true when the bell rings or the timer fires, and false when ctx ends.
// The bell and the timer may be nil.
func (d doorbell) wait(ctx context.Context, timer <-chan time.Time) bool {
	select {
	case <-d:
	case <-timer:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// A backoff is a pause that grows. Chance keeps a fleet from coming back at once.
type backoff time.Duration

func (b *backoff) next(shortest, longest time.Duration) time.Duration {
	limit := min(max(shortest, 2*time.Duration(*b)), longest)
	*b = backoff(limit)
	return limit/2 + rand.N(limit/2)
}

// wait pauses, but not past a ring of the bell. It returns false when ctx ends.
func (b *backoff) wait(ctx context.Context, bell doorbell) bool {
	return bell.wait(ctx, time.After(b.next(firstPause, lastPause)))
}

// sleep returns false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool { return doorbell(nil).wait(ctx, time.After(d)) }
