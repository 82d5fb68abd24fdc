package daemon

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"cbd/engine"
	"cbd/internal/daemon/storage"
	"cbd/internal/health"
)

const (
	// loadTime is how long start-up waits for the database before it goes on without.
	loadTime = 3 * time.Second
	// stallTime is how long a write may take before that is a problem.
	stallTime = time.Second
)

func slowDisk() health.Problem {
	return health.New(health.StorageFailing, "The disk is not responding")
}

// awaitStorage gives the engine what was stored, if that can be had.
func (d *daemon) awaitStorage(ctx context.Context) {
	select {
	case report := <-d.storage.Reports():
		d.takeReport(report)
	case <-time.After(loadTime):
		d.raiseProblem(slowDisk())
	case <-ctx.Done():
	}
	if !d.restored {
		d.engine.SkipIDs(unusedID())
	}
}

func (d *daemon) takeReport(r storage.Report) {
	d.faults, d.stale = append(slices.DeleteFunc(d.faults, isAboutStorage), r.Faults...), true
	switch {
	case r.Afresh && d.restored:
		d.engine.Restock(r.Lost)
	case r.Afresh:
		d.engine.SkipIDs(unusedID())
	}
	if r.Snapshot != nil {
		d.engine.Restore(d.clock.now(), *r.Snapshot)
		d.restored = true
	}
}

// watchOverdue makes a problem of a write that hangs. The writer cannot report
// that itself.
func (d *daemon) watchOverdue(batch *storage.Batch) {
	select {
	case <-batch.Tried():
		return
	case <-time.After(stallTime):
	}
	d.post(func() { d.stalls, d.stale = d.stalls+1, true })
	<-batch.Tried()
	d.post(func() { d.stalls, d.stale = d.stalls-1, true })
}

// unusedID returns an id above any that a database we cannot read has given out,
// so that ids still only grow: the time in milliseconds. With no clock, a random
// one at least keeps clear of an earlier guess.
func unusedID() engine.ID {
	const guess = 1 << 40 // a time in 2004
	if now := time.Now().UnixMilli(); now > guess {
		return engine.ID(now)
	}
	return engine.ID(guess/2 + rand.Int64N(guess/2))
}
