package kiosk

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"time"
)

const ledgerName = "kiosk.json"

// A ledger is what a board needs to carry on after a restart.
type ledger struct {
	At, Heard moment
	// Ages holds the age of each warning at At, by its key.
	Ages map[string]time.Duration
}

func (b *board) ledger(now moment) ledger {
	l := ledger{At: now, Heard: b.heard, Ages: make(map[string]time.Duration)}
	for _, w := range b.warnings {
		l.Ages[w.key] = w.age(now)
	}
	return l
}

// board returns a board that knows the warnings' ages, and gets the rest by catching up.
func (l ledger) board(now moment) board {
	b := board{heard: l.Heard}
	for key, age := range l.Ages {
		b.warnings = append(b.warnings, warning{key: key, arrived: now.Uptime - min(age, ancient) - min(now.since(l.At), ancient)})
	}
	return b
}

func readLedger(dir string) (l ledger, err error) {
	text, err := os.ReadFile(filepath.Join(dir, ledgerName))
	if err == nil {
		err = json.Unmarshal(text, &l)
	}
	return l, err
}

// write replaces the file in one step, so that a power cut leaves the old or the new.
func (l ledger) write(dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(dir, ledgerName)
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if err := errors.Join(json.NewEncoder(file).Encode(l), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), filepath.Join(dir, ledgerName))
}
