package device

import (
	"os"
	"slices"
	"time"

	"github.com/godbus/dbus/v5"
	"golang.org/x/sys/unix"

	"cbd/internal/bootclock"
)

func (r *rig) logind() dbus.BusObject {
	r.Helper()
	bus, err := dbus.SystemBus()
	r.check(err)
	return bus.Object("org.freedesktop.login1", "/org/freedesktop/login1")
}

// inhibits reports whether logind has a lock of the daemon's in that mode.
func (r *rig) inhibits(mode string) bool {
	r.Helper()
	type lock struct {
		What, Who, Why, Mode string
		UID, PID             uint32
	}
	var locks []lock
	r.check(r.logind().Call("org.freedesktop.login1.Manager.ListInhibitors", 0).Store(&locks))
	return slices.ContainsFunc(locks, func(l lock) bool { return l.Who == "cbd" && l.What == "sleep" && l.Mode == mode })
}

// delaySleep keeps a suspension that logind has announced from beginning, until release.
func (r *rig) delaySleep() (release func()) {
	r.Helper()
	var lock dbus.UnixFD
	r.check(r.logind().Call("org.freedesktop.login1.Manager.Inhibit", 0, "sleep", "check", "", "delay").Store(&lock))
	return func() { unix.Close(int(lock)) }
}

// expectNoLogind fails if logind, which a check has stopped, has been started again.
func (r *rig) expectNoLogind() {
	r.Helper()
	if isOnBus("org.freedesktop.login1") {
		r.Error("logind is running")
	}
}

// wakeLockFree returns a channel that is closed once no wake lock is held. It waits
// in the way that Sxmo and the kernel's autosleep do.
func wakeLockFree() <-chan struct{} {
	free := make(chan struct{})
	go func() {
		for {
			if _, err := os.ReadFile("/sys/power/wakeup_count"); err == nil {
				close(free)
				return
			}
		}
	}()
	return free
}

func closedWithin(limit time.Duration, c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	case <-time.After(limit):
		return false
	}
}

// throughLogind suspends the device whatever inhibits that, as root may.
func (r *rig) throughLogind() {
	r.Helper()
	r.eventually("the daemon to follow logind", func() bool { return r.inhibits("delay") })
	r.check(r.logind().Call("org.freedesktop.login1.Manager.Suspend", 0, false).Err)
}

// throughKernel suspends the device with no notice to anyone. The kernel refuses
// while an alarm is less than two seconds away.
func (r *rig) throughKernel() {
	r.Helper()
	r.eventually("the kernel to suspend", func() bool { return os.WriteFile("/sys/power/state", []byte("mem"), 0o644) == nil })
}

// sleep suspends the device, and returns for how long it slept. If nothing else
// wakes it, an alarm of the check's own does so after limit.
func (r *rig) sleep(suspend func(), limit time.Duration) time.Duration {
	r.Helper()
	alarm, err := unix.TimerfdCreate(unix.CLOCK_BOOTTIME_ALARM, unix.TFD_CLOEXEC)
	r.check(err)
	defer unix.Close(alarm)
	r.check(unix.TimerfdSettime(alarm, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(limit))}, nil))

	count := func() string {
		content, err := os.ReadFile("/sys/power/suspend_stats/success")
		r.check(err)
		return string(content)
	}
	// Go's own clock stands still during sleep.
	before, began, beganAt := count(), time.Now(), bootclock.Uptime()
	suspend()
	r.eventually("the device to sleep and wake", func() bool { return count() != before })
	return bootclock.Uptime() - beganAt - time.Since(began)
}
