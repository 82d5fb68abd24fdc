package current

import (
	"strings"
	"sync"
	"time"

	"cbd/internal/bootclock"
)

// A Moment is a reading of two clocks. Uptime never jumps, but starts again at each
// boot. Wall can jump, but is the only way to measure a time across a reboot.
type Moment struct {
	Boot   string
	Uptime time.Duration
	Wall   time.Time
}

var bootID = sync.OnceValue(func() string { return strings.TrimSpace(string(bootclock.Boot())) })

// Now reads the clocks.
func Now() Moment {
	return Moment{Boot: bootID(), Uptime: bootclock.Uptime(), Wall: time.Now().Round(0)}
}

// ClockIsSet reports whether t can have come from a clock that was set.
func ClockIsSet(t time.Time) bool {
	const firstYear = 2025
	return t.Year() >= firstYear
}

// Since returns the time from then to now or, if that is in doubt, the least it can be.
func (now Moment) Since(then Moment) time.Duration {
	switch {
	case now.Boot == then.Boot:
		return now.Uptime - then.Uptime
	case ClockIsSet(then.Wall):
		return max(now.Uptime, now.Wall.Sub(then.Wall))
	default:
		return now.Uptime
	}
}

// Jump returns how far the wall clock has been moved since then, in the same boot.
func (now Moment) Jump(then Moment) time.Duration {
	return now.Wall.Sub(then.Wall.Add(now.Uptime - then.Uptime))
}
