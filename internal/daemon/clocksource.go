package daemon

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"cbd/engine"
)

const (
	// hardwareClocks matches the file in which each of the kernel's clocks shows its time.
	hardwareClocks = "/sys/class/rtc/rtc*/since_epoch"
	// timesyncdFlag exists once systemd-timesyncd has set the clock in this boot.
	timesyncdFlag = "/run/systemd/timesync/synchronized"
)

// judgeClock tells the engine how far to believe the wall clock across a reboot (W4).
// Call it at the start, and again from time to time, since the network's time comes late.
func (d *daemon) judgeClock() {
	d.engine.SetClockSource(clockSource(isSynchronised(), hardwareClocks, time.Now()))
}

// isSynchronised reports whether a time service has told the kernel that its clock is right.
// The sandbox for QRTR forbids asking the kernel.
func isSynchronised() bool {
	state, err := unix.Adjtimex(&unix.Timex{})
	if err != nil {
		_, err = os.Stat(timesyncdFlag)
		return err == nil
	}
	return state != unix.TIME_ERROR
}

// clockSource says what keeps the wall clock. A hardware clock counts only if it agrees,
// since one with no battery starts again at each boot, and the wall clock is then restored
// from a file.
func clockSource(synchronised bool, hardware string, now time.Time) engine.ClockSource {
	if synchronised {
		return engine.NetworkClock
	}
	paths, _ := filepath.Glob(hardware) // The pattern is valid.
	for _, path := range paths {
		text, _ := os.ReadFile(path) // A clock that cannot be read gives no number.
		seconds, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
		if err == nil && now.Sub(time.Unix(seconds, 0)).Abs() < time.Minute {
			return engine.HardwareClock
		}
	}
	return engine.NoClock
}
