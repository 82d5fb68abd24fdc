package relay

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"cbd/engine"
)

func TestWhichHooksAWarningWaitsFor(t *testing.T) {
	queued := time.Now()
	of := func(level engine.Level, tone engine.Tone) *entry {
		m := warning(1, 0)
		m.Level, m.Tone = level, tone
		return &entry{urgency: urgencyOf(delivery{Message: m}), queuedAt: queued}
	}
	const loud, quiet = engine.ToneEmergency, engine.ToneNone
	for name, c := range map[string]struct {
		running, next *entry
		starts        bool
	}{
		"a graver one":              {of(engine.Severe, loud), of(engine.Extreme, loud), true},
		"a real one after a drill":  {of(engine.Test, loud), of(engine.PublicSafety, engine.ToneNormal), true},
		"a live one after an ended": {of(engine.Extreme, quiet), of(engine.Extreme, loud), true},
		"an update":                 {of(engine.Extreme, loud), of(engine.Extreme, loud), false},
		"an amendment":              {of(engine.Extreme, loud), of(engine.Extreme, quiet), false},
		"an ordinary message":       {&entry{}, &entry{}, false},
	} {
		c.running.taken = true
		queue := []*entry{c.running, c.next}
		early, due := nextToRun(queue, queued)
		late, _ := nextToRun(queue, queued.Add(overtakeAfter))
		if early != nil || (late == c.next) != c.starts || due.IsZero() == c.starts {
			t.Errorf("%s: starts at once: %v, later: %v", name, early != nil, late != nil)
		}
	}
}

func TestPatienceSuitsTheLink(t *testing.T) {
	for _, c := range []struct {
		roundTrip    time.Duration
		timeouts     int
		above, below time.Duration
	}{
		{100 * time.Millisecond, 0, 3500 * time.Millisecond, 5 * time.Second}, // it may slow to 3 s, or die
		{3 * time.Second, 0, 4 * time.Second, 5 * time.Second},
		{8 * time.Second, 0, 10 * time.Second, 20 * time.Second},
		{100 * time.Millisecond, 99, 19 * time.Second, 21 * time.Second},
	} {
		x := exchange{session: &session{roundTrip: c.roundTrip}, flights: []flight{{outlet: &outlet{timeouts: c.timeouts}}}}
		if got := x.patience(); got <= c.above || got >= c.below {
			t.Errorf("%+v: the patience is %v", c, got)
		}
	}
}

func TestABacklogLeavesRoomForOtherTopics(t *testing.T) {
	busy := func(inFlight int, s standing) *outlet {
		r := newRetained(nil)
		r.set(publication{})
		return &outlet{supply: r, inFlight: inFlight, standing: s}
	}
	for _, outlets := range [][]*outlet{{busy(19, accepted), busy(0, accepted)}, {busy(0, accepted), busy(0, suspect)}} {
		if got := slices.Index(outlets, nextOutlet(outlets, time.Now())); got != 1 {
			t.Errorf("outlet %d goes next", got)
		}
	}
}

func TestRetryAfter(t *testing.T) {
	for value, want := range map[string]time.Duration{
		"": 0, "7": 7 * time.Second, "-7": 0, "soon": 0, "99999999999999999999": time.Hour,
		"Sun, 01 Mar 2015 12:00:30 GMT": 30 * time.Second, "Sun, 01 Mar 2015 11:00:00 GMT": 0,
	} {
		if got := retryAfter(http.Header{"Retry-After": {value}, "Date": {"Sun, 01 Mar 2015 12:00:00 GMT"}}); got != want {
			t.Errorf("%q gives %v, want %v", value, got, want)
		}
	}
}
