// Package storage stands between the daemon's loop and the database. It takes
// changes without ever blocking, writes them as soon as the disk allows, and
// keeps them in memory for as long as it does not.
package storage

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"

	"golang.org/x/sys/unix"

	"cbd/engine"
	"cbd/persist"
)

// A Report is news for the daemon's loop. The first says how the start went.
type Report struct {
	// Snapshot is set once, when the database has first been read.
	Snapshot *engine.Snapshot
	// Afresh says that the database was corrupt and is now empty, and that the
	// messages up to Lost went with it.
	Afresh bool
	Lost   engine.ID
	// Faults is what is now wrong.
	Faults []Fault
}

// A Storage keeps one state directory. It is safe for concurrent use.
type Storage struct {
	dir     string
	log     *slog.Logger
	lock    *os.File
	reports chan Report
	wake    chan struct{} // the writer has work
	urgent  chan struct{} // the syncer should not dally
	dirty   chan struct{} // the syncer has work

	// dbLock is held to use db, and exclusively to replace it. writing is held
	// besides for each transaction.
	dbLock  sync.RWMutex
	writing sync.Mutex
	db      *persist.DB

	mu       sync.Mutex
	backlog  *Batch   // not yet tried, or failed
	inFlight *Batch   // being written
	unsynced []func() // to call once all that is committed is stable
	waiters  []chan error
	failure  error // why writes are failing
	damage   error // what a reader or the syncer ran into
}

// A Batch is changes that are committed together.
type Batch struct {
	changes engine.Changes
	tried   chan struct{}
	stable  []func()
	waiters []chan error
}

// Tried is closed when the changes are in the log, or have failed to get there.
func (b *Batch) Tried() <-chan struct{} { return b.tried }

// New creates dir if need be, and takes it for this process alone.
func New(dir string, log *slog.Logger) (*Storage, error) {
	s := &Storage{
		dir: dir, log: log, reports: make(chan Report, 1),
		wake: make(chan struct{}, 1), urgent: make(chan struct{}, 1), dirty: make(chan struct{}, 1),
	}
	// Only a rival is reason not to start. Any other failure is the writer's to
	// report and retry.
	if err := s.takeDir(); errors.Is(err, errRival) {
		return nil, err
	}
	return s, nil
}

var errRival = errors.New("another cbd daemon is using the state directory")

func (s *Storage) takeDir() error {
	if s.lock != nil {
		return nil
	}
	if err := os.MkdirAll(s.dir, 0o700); err != nil {
		return err
	}
	dir, err := os.Open(s.dir)
	if err != nil {
		return err
	}
	if err := unix.Flock(int(dir.Fd()), unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		dir.Close()
		return fmt.Errorf("%w %s", errRival, s.dir)
	}
	s.lock = dir
	return nil
}

// Reports delivers the storage's news. It must be read while Run runs.
func (s *Storage) Reports() <-chan Report { return s.reports }

// Submit queues changes, which may be empty. It returns the batch that they are
// in, or nil if nothing is to be gained by waiting for one.
func (s *Storage) Submit(changes engine.Changes) *Batch {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !changes.Empty() {
		s.open().changes.Merge(changes)
	}
	switch {
	case s.failure != nil:
		return nil
	case s.backlog != nil:
		return s.backlog
	default:
		return s.inFlight
	}
}

// open returns the batch that takes new work. The caller holds mu.
func (s *Storage) open() *Batch {
	if s.backlog == nil {
		s.backlog = &Batch{tried: make(chan struct{})}
	}
	if s.failure == nil {
		signal(s.wake)
	}
	return s.backlog
}

// WhenStable calls f, which must not block, once all that has been submitted is
// on stable storage, however long that takes.
func (s *Storage) WhenStable(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	batch := s.open()
	batch.stable = append(batch.stable, f)
}

// Flush waits until all that has been submitted is on stable storage. After an
// error the changes are still queued.
func (s *Storage) Flush(ctx context.Context) error {
	done := make(chan error, 1)
	s.mu.Lock()
	batch := s.open()
	batch.waiters = append(batch.waiters, done)
	s.mu.Unlock()
	signal(s.wake)
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// signal fills a channel of capacity one.
func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
