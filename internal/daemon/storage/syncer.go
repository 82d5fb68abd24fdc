package storage

import (
	"cmp"
	"context"
	"time"

	"cbd/persist"
)

// syncDelay lets a burst share one wait for the disk, well within the second in
// which a message must be on stable storage.
const syncDelay = 400 * time.Millisecond

// committed hands a written batch to the syncer. The caller holds mu.
func (s *Storage) committed(batch *Batch) {
	s.unsynced = append(s.unsynced, batch.stable...)
	s.waiters = append(s.waiters, batch.waiters...)
	signal(s.dirty)
	if len(batch.waiters) > 0 {
		signal(s.urgent)
	}
}

// keepSynced waits for the disk on a goroutine of its own, so that no commit does.
func (s *Storage) keepSynced(ctx context.Context) {
	for {
		select {
		case <-s.dirty:
		case <-ctx.Done():
			return
		}
		select {
		case <-time.After(syncDelay):
		case <-s.urgent:
		case <-ctx.Done():
			return
		}
		s.sync()
	}
}

func (s *Storage) sync() {
	s.mu.Lock()
	stable, waiters := s.unsynced, s.waiters
	s.unsynced, s.waiters = nil, nil
	s.mu.Unlock()

	err := s.use((*persist.DB).Sync)
	for _, waiter := range waiters {
		waiter <- err
	}
	if err == nil {
		for _, f := range stable {
			f()
		}
		return
	}
	// The writer reports the failure, and tries again from a new connection.
	s.mu.Lock()
	defer s.mu.Unlock()
	s.damage = cmp.Or(s.damage, err)
	batch := s.open()
	batch.stable = append(batch.stable, stable...)
}
