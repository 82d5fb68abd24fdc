package storage

import (
	"context"
	"database/sql"
	"log/slog"
	"path/filepath"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"

	"cbd/engine"
	"cbd/persist"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// start runs a storage until stop, and returns its first report.
func start(t *testing.T, dir string) (s *Storage, first Report, stop func()) {
	s, err := New(dir, slog.New(slog.DiscardHandler))
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		s.Run(ctx)
	}()
	stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(stop)
	return s, <-s.Reports(), stop
}

func message(id engine.ID, text string) engine.Changes {
	m := &engine.Message{Summary: engine.Summary{ID: id}, Body: &engine.Body{Text: text}}
	return engine.Changes{LastID: id, Messages: map[engine.ID]*engine.Message{id: m}}
}

func expectTexts(t *testing.T, s *Storage, want string) {
	t.Helper()
	messages, err := s.Fill([]engine.Message{{Summary: engine.Summary{ID: 1}}, {Summary: engine.Summary{ID: 2}}, {Summary: engine.Summary{ID: 3}}})
	must(t, err)
	got := ""
	for _, m := range messages {
		got += m.Text + ";"
	}
	if got != want {
		t.Errorf("the texts are %q, want %q", got, want)
	}
}

func TestChangesWaitInOrderForALockedDatabase(t *testing.T) {
	dir := t.TempDir()
	s, _, stop := start(t, dir)
	s.Submit(message(1, "stored"))
	must(t, s.Flush(t.Context()))

	rival, err := sql.Open("sqlite3", filepath.Join(dir, persist.FileName))
	must(t, err)
	_, err = rival.Exec("BEGIN IMMEDIATE")
	must(t, err)
	var stable atomic.Bool
	s.Submit(message(2, "partial"))
	s.WhenStable(func() { stable.Store(true) })
	if faults := (<-s.Reports()).Faults; len(faults) != 1 {
		t.Errorf("the faults are %v", faults)
	}
	if s.Submit(message(2, "whole")) != nil || s.Flush(t.Context()) == nil || stable.Load() {
		t.Error("a failing write was taken for one that might succeed")
	}
	expectTexts(t, s, "stored;whole;")

	must(t, rival.Close())
	if faults := (<-s.Reports()).Faults; len(faults) != 0 {
		t.Errorf("the faults are %v", faults)
	}
	s.Submit(message(3, "at the last moment"))
	if stop(); !stable.Load() {
		t.Error("WhenStable was never called")
	}
	s, first, _ := start(t, dir)
	if expectTexts(t, s, "stored;whole;at the last moment;"); first.Snapshot.LastID != 3 {
		t.Errorf("the last id is %d", first.Snapshot.LastID)
	}
}
