package kiosk

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/web"
)

const (
	// maxWarnings is how many of the newest warnings a board keeps.
	maxWarnings = 1000
	// ancient is the age of a warning that must not show again, whatever the hold.
	ancient = 50 * 365 * 24 * time.Hour
)

// A board knows how old each warning is, without trusting the wall clock. It does
// no I/O and is not safe for concurrent use.
type board struct {
	warnings []warning // by rising id
	// heard is the last moment at which the board is known to have had every warning.
	// It is zero if there has been none.
	heard moment
}

type warning struct {
	dbusapi.Message
	key     string
	arrived time.Duration // an uptime, which is negative for an earlier boot
}

// keyOf tells warnings apart even where a new database has reused an id.
func keyOf(m dbusapi.Message) string {
	return fmt.Sprintf("%d-%d-%d-%d", m.ID, m.Channel, m.Serial, m.Received.UnixMicro())
}

// add takes a warning that has just been announced.
func (b *board) add(now moment, m dbusapi.Message) {
	b.remove(m.ID)
	b.warnings = append(b.warnings, warning{m, keyOf(m), now.Uptime})
	b.warnings = b.warnings[max(0, len(b.warnings)-maxWarnings):]
	b.supersede(now)
}

// change takes new text or flags for a warning, and leaves its time running.
func (b *board) change(now moment, m dbusapi.Message) {
	if i := slices.IndexFunc(b.warnings, func(w warning) bool { return w.ID == m.ID }); i >= 0 {
		b.warnings[i].Message, b.warnings[i].key = m, keyOf(m)
		b.supersede(now)
	}
}

func (b *board) remove(id engine.ID) {
	b.warnings = slices.DeleteFunc(b.warnings, func(w warning) bool { return w.ID == id })
}

// supersede retires for good each warning that has an update.
func (b *board) supersede(now moment) {
	replaced := make(map[engine.ID]bool)
	for i, w := range slices.Backward(b.warnings) {
		if replaced[w.ID] {
			b.warnings[i].arrived = now.Uptime - ancient
		}
		if w.Replaces != 0 {
			replaced[w.Replaces] = true
		}
	}
}

// catchUp takes the daemon's list of warnings, by rising id.
func (b *board) catchUp(now moment, listed []dbusapi.Message) {
	known := make(map[string]time.Duration)
	for _, w := range b.warnings {
		known[w.key] = w.arrived
	}
	warnings := make([]warning, len(listed))
	latest := now.Uptime // nothing arrived after a warning with a higher id
	for i, m := range slices.Backward(listed) {
		key := keyOf(m)
		arrived, ok := known[key]
		if !ok {
			arrived = min(latest, now.Uptime-b.guessAge(now, m.Received))
		}
		warnings[i], latest = warning{m, key, arrived}, min(latest, arrived)
	}
	b.warnings = warnings
	b.supersede(now)
}

// guessAge dates a warning that came while no one was watching. Where the clocks
// allow several answers it takes the youngest: in doubt, warn.
func (b *board) guessAge(now moment, received time.Time) time.Duration {
	byWall := now.Wall.Sub(received)
	if b.heard.Boot == now.Boot {
		// The clock may have been set after the warning came.
		if before := byWall - now.jump(b.heard); before >= 0 && (before < byWall || byWall < 0) {
			return min(before, now.since(b.heard))
		}
		return max(0, min(byWall, now.since(b.heard)))
	}
	switch {
	case byWall < 0 || !web.ClockIsSet(received):
		return 0
	case b.heard.Boot != "": // it came in this boot, perhaps before the clock was right
		return min(byWall, now.Uptime)
	default:
		return min(byWall, ancient)
	}
}

// showing returns the warnings younger than hold: the gravest first, and of those
// the newest.
func (b *board) showing(now moment, hold time.Duration) []warning {
	var showing []warning
	for _, w := range slices.Backward(b.warnings) {
		if w.age(now) < min(hold, ancient) {
			showing = append(showing, w)
		}
	}
	levels := engine.AllLevels()
	slices.SortStableFunc(showing, func(a, b warning) int {
		return cmp.Compare(slices.Index(levels, a.Level), slices.Index(levels, b.Level))
	})
	return showing
}

func (w warning) age(now moment) time.Duration { return now.Uptime - w.arrived }
