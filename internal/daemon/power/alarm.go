package power

import (
	"time"

	"golang.org/x/sys/unix"

	"cbd/engine"
)

// secondAlarmAfter is how long after the first timer the second one runs out. A
// timer that runs out while the device is on its way to sleep, with the daemon
// already frozen, wakes nothing. The second is for that case.
const secondAlarmAfter = 10 * time.Second

// An alarm wakes the device. Nothing reads its timers: once the device is awake,
// the daemon's own timers do the work. A nil alarm does nothing.
type alarm struct {
	first, second int
	at            engine.Uptime
}

// newAlarm fails without CAP_WAKE_ALARM.
func newAlarm() (*alarm, error) {
	first, err := unix.TimerfdCreate(unix.CLOCK_BOOTTIME_ALARM, unix.TFD_CLOEXEC)
	if err != nil {
		return nil, err
	}
	second, err := unix.TimerfdCreate(unix.CLOCK_BOOTTIME_ALARM, unix.TFD_CLOEXEC)
	if err != nil {
		unix.Close(first)
		return nil, err
	}
	return &alarm{first: first, second: second}, nil
}

// set sets the alarm, or with 0 stops it.
func (a *alarm) set(at engine.Uptime) {
	if a == nil || at == a.at {
		return
	}
	a.at = at
	setTimer(a.first, at)
	if at != 0 {
		at += engine.Uptime(secondAlarmAfter)
	}
	setTimer(a.second, at)
}

func setTimer(timer int, at engine.Uptime) {
	spec := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(at))}
	_ = unix.TimerfdSettime(timer, unix.TFD_TIMER_ABSTIME, &spec, nil) // fails only for a time that overflows
}

func (a *alarm) close() {
	if a != nil {
		unix.Close(a.first)
		unix.Close(a.second)
	}
}
