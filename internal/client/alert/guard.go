package alert

import "time"

const (
	// newsDelay is how long the buttons are dead after a warning has appeared.
	newsDelay = time.Second
	// stepDelay is the same after a button has changed its meaning, so that a double tap
	// counts once.
	stepDelay = 500 * time.Millisecond
	// longestDelay is how long taps in quick succession can keep the buttons dead.
	longestDelay = 3 * time.Second
)

// A guard tells a tap or key that was meant for the window from one that was meant for
// whatever was there before. Someone who is typing goes on for a moment, so the buttons
// stay dead until there has been a pause. The zero value allows everything.
type guard struct {
	until, limit time.Time
	// beganEarly says that the latest tap or key went down while the buttons were dead.
	beganEarly bool
}

func (g *guard) arm(now time.Time, delay time.Duration) {
	if until := now.Add(delay); until.After(g.until) {
		g.until = until
	}
	g.limit = now.Add(longestDelay)
}

// touch notes that a finger or key has gone down anywhere on the window.
func (g *guard) touch(now time.Time) {
	g.beganEarly = g.isDead(now)
	if pause := now.Add(stepDelay); g.beganEarly && pause.After(g.until) {
		g.until = pause
	}
}

func (g *guard) isDead(now time.Time) bool { return now.Before(g.until) && now.Before(g.limit) }

// allows reports whether a button may act. A screen reader presses one with no touch.
func (g *guard) allows(now time.Time) bool {
	beganEarly := g.beganEarly
	g.beganEarly = false
	return !beganEarly && !g.isDead(now)
}
