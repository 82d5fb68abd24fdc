package kiosk

import (
	"encoding/json"
	"os"
	"path/filepath"
	"time"

	"cbd/internal/client/statefile"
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
	text, err := json.Marshal(l)
	if err != nil {
		return err
	}
	return statefile.Replace(filepath.Join(dir, ledgerName), text)
}
