package agent

import (
	"fmt"
	"log/slog"
	"testing"
)

func TestLedgerIsBoundedAndKeepsWhatStillWaits(t *testing.T) {
	dir, log := t.TempDir(), slog.New(slog.DiscardHandler)
	l, waiting := openLedger(dir, log), &item{key: "waiting"}
	l.raise(waiting.entry(), silenced)
	l.raise(waiting.entry(), sounded)
	for n := range 3 * maxEntries {
		l.raise(entryName(fmt.Sprint(n)), answered)
	}
	l.flush([]*item{waiting})
	l.close()
	<-l.written

	l = openLedger(dir, log)
	defer l.close()
	if len(l.Stages) != maxEntries || len(l.Order) != maxEntries {
		t.Errorf("it has %d stages in an order of %d, want %d", len(l.Stages), len(l.Order), maxEntries)
	}
	if l.Stages[waiting.entry()] != silenced || l.Stages[entryName(fmt.Sprint(3*maxEntries-1))] != answered {
		t.Error("it has lost the waiting message or the newest")
	}
}
