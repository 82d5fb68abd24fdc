package relay

import (
	"log/slog"
	"slices"
	"testing"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
)

func ordinary(id engine.ID, second int64) dbusapi.Message {
	return dbusapi.Message{ID: id, Kind: engine.KindNormal, Received: time.Unix(second, 0)}
}

func warning(id engine.ID, second int64) dbusapi.Message {
	return dbusapi.Message{ID: id, Kind: engine.KindWarning, Level: engine.Extreme, Received: time.Unix(second, 0)}
}

func partial(m dbusapi.Message, text string) dbusapi.Message {
	m.Partial, m.Text = true, text
	return m
}

func ids(messages []dbusapi.Message) (ids []engine.ID) {
	for _, m := range messages {
		ids = append(ids, m.ID)
	}
	return ids
}

func TestCursorFindsWhatWasMissed(t *testing.T) {
	type list = []dbusapi.Message
	delivered := list{ordinary(1, 100), warning(2, 110), ordinary(3, 130), partial(warning(4, 5), "a"), ordinary(5, 120)}
	for name, c := range map[string]struct {
		held, queued list
		want         []engine.ID
	}{
		"nothing new":                 {held: delivered},
		"the last ones deleted":       {held: delivered[:2]},
		"new, with the clock unset":   {held: list{ordinary(6, 0), warning(7, 0)}, want: []engine.ID{6, 7}},
		"ids jumped":                  {held: list{ordinary(1<<41, 125)}, want: []engine.ID{1 << 41}},
		"ids began again":             {held: list{ordinary(1, 200), ordinary(2, 115)}, want: []engine.ID{1, 2}},
		"and the clock is unset":      {held: list{ordinary(1, 7)}, want: []engine.ID{1}},
		"a warning under a used id":   {held: list{warning(2, 111)}, want: []engine.ID{2}},
		"a partial warning grew":      {held: list{partial(warning(4, 5), "ab")}, want: []engine.ID{4}},
		"a partial warning completed": {held: list{warning(4, 5)}, want: []engine.ID{4}},
		"already queued": {
			held:   list{warning(4, 5), ordinary(6, 140), warning(7, 150), ordinary(8, 160)},
			queued: list{ordinary(6, 140), warning(4, 5), warning(7, 150)}, want: []engine.ID{8},
		},
	} {
		var at cursor
		for _, m := range delivered {
			at.advance(m)
		}
		if got := ids(at.missed(c.held, c.queued)); !slices.Equal(got, c.want) {
			t.Errorf("%s: missed %v, want %v", name, got, c.want)
		}
	}
}

func TestCursorOutlastsADaemonThatLacksItsDatabase(t *testing.T) {
	var c cursor
	c.advance(warning(1, 10))
	c.advance(warning(2, 20))
	if c.prune(nil); len(c.Warnings) != 2 {
		t.Errorf("an empty listing left %v", c.Warnings)
	}
	if c.prune([]dbusapi.Message{warning(2, 20)}); len(c.Warnings) != 1 || c.Warnings[0].ID != 2 {
		t.Errorf("deleting the first left %v", c.Warnings)
	}
}

func TestALongQueueLetsGoOfOrdinaryMessagesOnly(t *testing.T) {
	l := openLane(Options{StateDir: t.TempDir(), Log: slog.New(slog.DiscardHandler)}, "lane", isAny, nil)
	for id := engine.ID(1); id <= 2*longQueue; id++ {
		l.received(ordinary(id, 0))
		l.removed(id)
	}
	l.received(warning(9999, 0))
	l.removed(9999)
	if n := len(l.queue); n != longQueue+1 || l.queue[0].ID != 1 || l.queue[n-1].ID != 9999 {
		t.Errorf("the queue has %d messages, from %d to %d", n, l.queue[0].ID, l.queue[n-1].ID)
	}
}

func TestLatestWarningCountsFromReception(t *testing.T) {
	for name, c := range map[string]struct {
		received time.Time
		missed   bool
		left     time.Duration // 0 for no publication
	}{
		"recent":                  {time.Now().Add(-40 * time.Hour), false, 60 * time.Hour},
		"over":                    {time.Now().Add(-110 * time.Hour), true, -10 * time.Hour},
		"clock unset, and missed": {time.Unix(9, 0), true, 100 * time.Hour},
		"clock unset, and known":  {time.Unix(9, 0), false, 0},
		"in the future":           {time.Now().AddDate(9, 0, 0), true, 100 * time.Hour},
	} {
		l, m := newLatestWarning(Options{Lifetime: 100 * time.Hour}), warning(1, c.received.Unix())
		l.catchUp([]dbusapi.Message{m, ordinary(2, 0)}, map[key]bool{keyOf(m): c.missed})
		var left time.Duration
		if p := l.topic.take(); p != nil {
			left = time.Until(p.expires).Round(time.Hour)
		}
		if left != c.left {
			t.Errorf("%s: %v left, want %v", name, left, c.left)
		}
	}
}
