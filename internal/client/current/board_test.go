package current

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

func (m Moment) after(d time.Duration) Moment { return Moment{m.Boot, m.Uptime + d, m.Wall.Add(d)} }
func (m Moment) setTo(wall time.Time) Moment  { return Moment{m.Boot, m.Uptime, wall} }

func alert(id engine.ID, received time.Time) dbusapi.Message {
	return dbusapi.Message{ID: id, Kind: engine.KindWarning, Level: engine.Extreme, Received: received}
}

// restarted saves b at then, and returns the board of a client that starts at now.
func restarted(t *testing.T, b Board, then, now Moment, listed ...dbusapi.Message) Board {
	t.Helper()
	path := filepath.Join(t.TempDir(), "state", "ledger.json")
	if err := b.Ledger(then).Write(path); err != nil {
		t.Fatal(err)
	}
	l, err := ReadLedger(path)
	if err != nil {
		t.Fatal(err)
	}
	b = l.Board(now)
	b.CatchUp(now, listed)
	return b
}

func shows(t *testing.T, b Board, now Moment, want ...engine.ID) {
	t.Helper()
	var got []engine.ID
	for _, w := range b.Current(now, hold) {
		got = append(got, w.ID)
	}
	if !slices.Equal(got, want) {
		t.Errorf("at %v the board shows %v, want %v", now.Uptime, got, want)
	}
}

func showsFor(t *testing.T, b Board, now Moment, left time.Duration) {
	t.Helper()
	if left > 0 {
		shows(t, b, now.after(left-time.Second), 1)
	}
	shows(t, b, now.after(left))
}

func TestHoldSurvivesRestartsAndClocks(t *testing.T) {
	start := Moment{"first", week, noon}
	later := start.after(20 * time.Minute)
	for name, c := range map[string]struct {
		arrival, restart Moment
		left             time.Duration
	}{
		"a restart":                     {start, later, 40 * time.Minute},
		"the clock jumps ahead":         {start, later.setTo(noon.Add(week)), 40 * time.Minute},
		"the clock jumps back":          {start, later.setTo(noon.Add(-week)), 40 * time.Minute},
		"received in 1970":              {start.setTo(epoch), later, 40 * time.Minute},
		"a reboot":                      {start, Moment{"second", time.Minute, later.Wall}, 40 * time.Minute},
		"a reboot into 1970":            {start, Moment{"second", time.Minute, epoch}, 59 * time.Minute},
		"a reboot out of 1970":          {start.setTo(epoch), Moment{"second", time.Minute, noon}, 59 * time.Minute},
		"a reboot after a week":         {start, Moment{"second", time.Minute, noon.Add(week)}, 0},
		"a reboot into the far future":  {start, Moment{"second", time.Minute, noon.AddDate(900, 0, 0)}, 0},
		"a restart when the time is up": {start.setTo(epoch), start.after(hold), 0},
	} {
		t.Run(name, func(t *testing.T) {
			m := alert(1, c.arrival.Wall)
			b := Board{complete: c.arrival}
			b.add(c.arrival, m)
			showsFor(t, b, c.arrival, hold)
			showsFor(t, restarted(t, b, c.arrival, c.restart, m), c.restart, c.left)
		})
	}
}

func TestWarningThatCameUnwatched(t *testing.T) {
	left := Moment{"first", week, noon}
	back := left.after(30 * time.Minute)
	came := noon.Add(20 * time.Minute)
	for name, c := range map[string]struct {
		heard, now Moment
		received   time.Time
		left       time.Duration
	}{
		"with a steady clock":           {left, back, came, 50 * time.Minute},
		"long ago":                      {left, left.after(week), came, 0},
		"before the clock jumped ahead": {left, back.setTo(back.Wall.Add(week)), came, 50 * time.Minute},
		"after the clock jumped ahead":  {left.setTo(epoch), back, came, 50 * time.Minute},
		"before the clock jumped back":  {left, back.setTo(epoch), came, 50 * time.Minute},
		"in 1970":                       {left.setTo(epoch), back, epoch.Add(20 * time.Minute), 50 * time.Minute},
		"at boot, with a stale clock":   {left, Moment{"second", time.Minute, noon.Add(week)}, came, 59 * time.Minute},
		"before the first start":        {Moment{}, back, came, 50 * time.Minute},
		"long before the first start":   {Moment{}, left.after(week), came, 0},
		"in 1970, before the first":     {Moment{}, back, epoch, hold},
		"in the future":                 {Moment{}, back, noon.Add(week), hold},
	} {
		t.Run(name, func(t *testing.T) {
			b := Board{complete: c.heard}
			b.CatchUp(c.now, []dbusapi.Message{alert(1, c.received)})
			showsFor(t, b, c.now, c.left)
		})
	}
}

func TestOldWarningsStayAway(t *testing.T) {
	start := Moment{"first", time.Minute, epoch}
	var b Board
	b.add(start, alert(1, epoch))
	reboot := Moment{"second", time.Minute, epoch}
	shows(t, restarted(t, b, start.after(hold), reboot, alert(1, epoch)), reboot)

	b = Board{}
	now := Moment{"first", time.Minute, noon}
	b.CatchUp(now, []dbusapi.Message{alert(1, epoch), alert(2, noon.Add(-week))})
	shows(t, b, now)
}

func TestReusedIDIsANewWarning(t *testing.T) {
	start := Moment{"first", time.Minute, noon}
	var b Board
	b.add(start, alert(1, noon))
	now := start.after(week)
	b.CatchUp(now, []dbusapi.Message{alert(1, now.Wall)})
	shows(t, b, now, 1)
}

func TestW13GravestFirstAndUpdatesOnly(t *testing.T) {
	now := Moment{"first", time.Minute, noon}
	var b Board
	for i, level := range []engine.Level{engine.Test, engine.Severe, engine.Presidential, engine.Severe} {
		b.add(now, dbusapi.Message{ID: engine.ID(i + 1), Kind: engine.KindWarning, Level: level})
	}
	shows(t, b, now, 3, 4, 2)
	b.add(now, dbusapi.Message{ID: 5, Kind: engine.KindWarning, Level: engine.Presidential, Replaces: 3})
	shows(t, b, now, 5, 4, 2)
	b.remove(5)
	shows(t, b, now, 4, 2)
	b.remove(4)
	b.remove(2)
	shows(t, b, now, 1)
}

func TestBrokenLedgerIsAnError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger.json")
	if err := os.WriteFile(path, []byte(`{"Ages":`), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadLedger(path); err == nil {
		t.Error("half a ledger was read")
	}
}

func heardAt(m dbusapi.Message, at time.Time) dbusapi.Message {
	m.LastHeard = at
	return m
}

func repeat(now Moment) dbusapi.Signal {
	return dbusapi.Signal{Kind: dbusapi.WarningHeard, ID: 1, Time: now.Wall}
}

func TestW13TimeCountsFromTheLastRepeat(t *testing.T) {
	start := Moment{"first", week, noon}
	var b Board
	b.add(start, alert(1, noon))
	again := start.after(3 * hold)
	shows(t, b, again)
	b.Apply(again, repeat(again))
	showsFor(t, b, again, hold)

	// The daemon has restarted too, and has forgotten the repeat.
	later := again.after(10 * time.Minute)
	showsFor(t, restarted(t, b, again, later, heardAt(alert(1, noon), noon)), later, 50*time.Minute)

	update := alert(2, again.Wall)
	update.Replaces = 1
	b.add(again, update)
	b.remove(2)
	b = restarted(t, b, again, later, heardAt(alert(1, noon), later.Wall))
	b.Apply(later, repeat(later))
	shows(t, b, later)
}

func TestW13RepeatThatCameUnwatched(t *testing.T) {
	start := Moment{"first", week, noon}
	back := start.after(5 * time.Hour)
	heard := back.Wall.Add(-10 * time.Minute)
	for name, c := range map[string]struct {
		now   Moment
		heard time.Time
		left  time.Duration
	}{
		"with a steady clock":           {back, heard, 50 * time.Minute},
		"too soon for a signal":         {back, noon.Add(30 * time.Second), 0},
		"before the clock jumped ahead": {back.setTo(noon.Add(week)), heard, 50 * time.Minute},
		"after the clock jumped ahead":  {back.setTo(back.Wall.Add(week)), heard.Add(week), 50 * time.Minute},
		"before the clock jumped back":  {back.setTo(epoch), heard, 50 * time.Minute},
		"after the clock jumped back":   {back.setTo(back.Wall.Add(-week)), heard.Add(-week), 50 * time.Minute},
		"before a reboot":               {Moment{"second", time.Minute, back.Wall}, heard, 50 * time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			var b Board
			b.add(start, alert(1, noon))
			b.Confirm(start.after(4 * time.Hour))
			showsFor(t, restarted(t, b, start.after(4*time.Hour), c.now, heardAt(alert(1, noon), c.heard)), c.now, c.left)
		})
	}
}

func TestW13TestsNeverPushOutARealWarning(t *testing.T) {
	now := Moment{"first", time.Minute, noon}
	var b Board
	b.add(now, alert(1, noon))
	for id := range engine.ID(MaxWarnings + 1) {
		m := alert(id+2, noon)
		m.Drill, m.Replaces = true, 1
		b.add(now, m)
	}
	shows(t, b, now, 1)
}

func TestW13OldWarningThatWasMissedStaysOld(t *testing.T) {
	stop := Moment{"first", week, noon}
	missed := []dbusapi.Message{alert(1, noon.Add(time.Hour))}
	reboot := Moment{"second", time.Minute, noon.Add(week)}
	b := Ledger{At: stop, Heard: stop, Stopped: true}.Board(reboot)
	b.CatchUp(reboot, missed)
	shows(t, b, reboot)

	// A database from a backup holds warnings from before the client's last look.
	b = Board{complete: stop.after(week)}
	b.CatchUp(stop.after(week), missed)
	shows(t, b, stop.after(week))
}
