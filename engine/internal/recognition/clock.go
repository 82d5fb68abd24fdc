package recognition

import (
	"time"

	"cbd/engine/internal/moment"
)

// A Clock says what has kept the wall clock since the boot before this one.
type Clock uint8

// The kinds of clock.
const (
	HardwareClock Clock = iota
	NetworkClock
	NoClock
)

// leastTimeOff is how long a clock must show the device to have been off. One that has
// merely been restored from the last shutdown shows a few seconds either way, however
// many days have passed.
const leastTimeOff = 30 * time.Second

// age returns how long ago a record was last heard. Where the clock cannot be believed,
// it returns the least that the age can be, and false.
func (c Clock) age(now moment.Time, r *Record) (age time.Duration, sure bool) {
	age, sure = moment.Age(now, r.Last)
	switch {
	case now.Boot == r.Last.Boot || c == NetworkClock:
		return age, sure
	case c == NoClock:
		return age, false
	default:
		timeOff := moment.BootedAt(now) - max(r.Last.Wall, r.Stopped)
		return age, sure && timeOff >= moment.UnixMicro(leastTimeOff.Microseconds())
	}
}
