package engine

import (
	"cbd/engine/internal/moment"
	"cbd/engine/internal/recognition"
)

// An Uptime is the time since the device booted, suspensions included. As a
// deadline, 0 means none.
type Uptime = moment.Uptime

// A BootID tells one boot of the device from another.
type BootID = moment.BootID

// UnixMicro is a reading of the wall clock, in microseconds since 1970.
type UnixMicro = moment.UnixMicro

// A Time is a moment on two clocks: Wall, and Uptime within a Boot. Within one boot
// only Uptime counts, so a wall clock that jumps changes nothing; Wall serves to
// compare across boots.
type Time = moment.Time

// A ClockSource says what has kept the wall clock since the boot before this one.
type ClockSource uint8

// The sources of the wall clock.
const (
	// HardwareClock is believed if it shows that the device was off for a while.
	HardwareClock = ClockSource(recognition.HardwareClock)
	// NetworkClock is always believed.
	NetworkClock = ClockSource(recognition.NetworkClock)
	// NoClock is never believed, so a warning from before the boot sounds again.
	NoClock = ClockSource(recognition.NoClock)
)

// SetClockSource says how far to believe the wall clock across a reboot. Until it is
// called, the source is HardwareClock.
func (e *Engine) SetClockSource(source ClockSource) { e.events.Clock = recognition.Clock(source) }
