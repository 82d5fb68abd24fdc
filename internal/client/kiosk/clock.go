package kiosk

import (
	"strings"
	"time"

	"cbd/internal/bootclock"
	"cbd/internal/client/web"
)

// A moment is a reading of two clocks. Uptime never jumps, but starts again at
// each boot; Wall is all there is to bridge one.
type moment struct {
	Boot   string
	Uptime time.Duration
	Wall   time.Time
}

// readClock leaves Boot empty.
func readClock() moment {
	return moment{Uptime: bootclock.Uptime(), Wall: time.Now().Round(0)}
}

// bootID names this boot as the ledger writes it.
func bootID() string { return strings.TrimSpace(string(bootclock.Boot())) }

// since returns the time from then to now or, if that is in doubt, the least it can be.
func (now moment) since(then moment) time.Duration {
	switch {
	case now.Boot == then.Boot:
		return now.Uptime - then.Uptime
	case web.ClockIsSet(then.Wall):
		return max(now.Uptime, now.Wall.Sub(then.Wall))
	default:
		return now.Uptime
	}
}

// jump returns how far the wall clock has been moved since then, in the same boot.
func (now moment) jump(then moment) time.Duration {
	return now.Wall.Sub(then.Wall.Add(now.Uptime - then.Uptime))
}
