package kiosk

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
)

const (
	hold = time.Hour
	week = 7 * 24 * time.Hour
)

var (
	noon  = time.Date(2026, time.March, 1, 12, 0, 0, 0, time.UTC)
	epoch = time.Unix(600, 0)
)

func (m moment) after(d time.Duration) moment { return moment{m.Boot, m.Uptime + d, m.Wall.Add(d)} }
func (m moment) setTo(wall time.Time) moment  { return moment{m.Boot, m.Uptime, wall} }

func alert(id engine.ID, received time.Time) dbusapi.Message {
	return dbusapi.Message{ID: id, Kind: engine.KindWarning, Level: engine.Extreme, Received: received}
}

// restarted saves b at then, and returns the board of a kiosk that starts at now.
func restarted(t *testing.T, b board, then, now moment, listed ...dbusapi.Message) board {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "state")
	if err := b.ledger(then).write(dir); err != nil {
		t.Fatal(err)
	}
	l, err := readLedger(dir)
	if err != nil {
		t.Fatal(err)
	}
	b = l.board(now)
	b.catchUp(now, listed)
	return b
}

func shows(t *testing.T, b board, now moment, want ...engine.ID) {
	t.Helper()
	var got []engine.ID
	for _, w := range b.showing(now, hold) {
		got = append(got, w.ID)
	}
	if !slices.Equal(got, want) {
		t.Errorf("at %v the board shows %v, want %v", now.Uptime, got, want)
	}
}

func showsFor(t *testing.T, b board, now moment, left time.Duration) {
	t.Helper()
	if left > 0 {
		shows(t, b, now.after(left-time.Second), 1)
	}
	shows(t, b, now.after(left))
}

func TestHoldSurvivesRestartsAndClocks(t *testing.T) {
	start := moment{"first", week, noon}
	later := start.after(20 * time.Minute)
	for name, c := range map[string]struct {
		arrival, restart moment
		left             time.Duration
	}{
		"a restart":                     {start, later, 40 * time.Minute},
		"the clock jumps ahead":         {start, later.setTo(noon.Add(week)), 40 * time.Minute},
		"the clock jumps back":          {start, later.setTo(noon.Add(-week)), 40 * time.Minute},
		"received in 1970":              {start.setTo(epoch), later, 40 * time.Minute},
		"a reboot":                      {start, moment{"second", time.Minute, later.Wall}, 40 * time.Minute},
		"a reboot into 1970":            {start, moment{"second", time.Minute, epoch}, 59 * time.Minute},
		"a reboot out of 1970":          {start.setTo(epoch), moment{"second", time.Minute, noon}, 59 * time.Minute},
		"a reboot after a week":         {start, moment{"second", time.Minute, noon.Add(week)}, 0},
		"a reboot into the far future":  {start, moment{"second", time.Minute, noon.AddDate(900, 0, 0)}, 0},
		"a restart when the time is up": {start.setTo(epoch), start.after(hold), 0},
	} {
		t.Run(name, func(t *testing.T) {
			m := alert(1, c.arrival.Wall)
			b := board{heard: c.arrival}
			b.add(c.arrival, m)
			showsFor(t, b, c.arrival, hold)
			showsFor(t, restarted(t, b, c.arrival, c.restart, m), c.restart, c.left)
		})
	}
}

func TestWarningThatCameUnwatched(t *testing.T) {
	left := moment{"first", week, noon}
	back := left.after(30 * time.Minute)
	came := noon.Add(20 * time.Minute)
	for name, c := range map[string]struct {
		heard, now moment
		received   time.Time
		left       time.Duration
	}{
		"with a steady clock":           {left, back, came, 50 * time.Minute},
		"long ago":                      {left, left.after(week), came, 0},
		"before the clock jumped ahead": {left, back.setTo(back.Wall.Add(week)), came, 50 * time.Minute},
		"after the clock jumped ahead":  {left.setTo(epoch), back, came, 50 * time.Minute},
		"before the clock jumped back":  {left, back.setTo(epoch), came, 50 * time.Minute},
		"in 1970":                       {left.setTo(epoch), back, epoch.Add(20 * time.Minute), 50 * time.Minute},
		"at boot, with a stale clock":   {left, moment{"second", time.Minute, noon.Add(week)}, came, 59 * time.Minute},
		"before the first start":        {moment{}, back, came, 50 * time.Minute},
		"long before the first start":   {moment{}, left.after(week), came, 0},
		"in 1970, before the first":     {moment{}, back, epoch, hold},
		"in the future":                 {moment{}, back, noon.Add(week), hold},
	} {
		t.Run(name, func(t *testing.T) {
			b := board{heard: c.heard}
			b.catchUp(c.now, []dbusapi.Message{alert(1, c.received)})
			showsFor(t, b, c.now, c.left)
		})
	}
}

func TestOldWarningsStayAway(t *testing.T) {
	start := moment{"first", time.Minute, epoch}
	var b board
	b.add(start, alert(1, epoch))
	reboot := moment{"second", time.Minute, epoch}
	shows(t, restarted(t, b, start.after(hold), reboot, alert(1, epoch)), reboot)

	b = board{}
	now := moment{"first", time.Minute, noon}
	b.catchUp(now, []dbusapi.Message{alert(1, epoch), alert(2, noon.Add(-week))})
	shows(t, b, now)
}

func TestReusedIDIsANewWarning(t *testing.T) {
	start := moment{"first", time.Minute, noon}
	var b board
	b.add(start, alert(1, noon))
	now := start.after(week)
	b.catchUp(now, []dbusapi.Message{alert(1, now.Wall)})
	shows(t, b, now, 1)
}

func TestD10GravestFirstAndUpdatesOnly(t *testing.T) {
	now := moment{"first", time.Minute, noon}
	var b board
	for i, level := range []engine.Level{engine.Test, engine.Severe, engine.Presidential, engine.Severe} {
		b.add(now, dbusapi.Message{ID: engine.ID(i + 1), Level: level})
	}
	shows(t, b, now, 3, 4, 2, 1)
	b.add(now, dbusapi.Message{ID: 5, Level: engine.Presidential, Replaces: 3})
	shows(t, b, now, 5, 4, 2, 1)
	b.remove(5)
	shows(t, b, now, 4, 2, 1)
}

func TestBrokenLedgerIsAnError(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, ledgerName), []byte(`{"Ages":`), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := readLedger(dir); err == nil {
		t.Error("half a ledger was read")
	}
}
