package power

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"cbd/internal/bootclock"
)

// shortestSleep is the least difference between the clocks that counts as a
// sleep. They cannot be read at the same instant.
const shortestSleep = 200 * time.Millisecond

// A kernel is what the kernel says about this device's sleep.
type kernel struct {
	canSleep     bool
	hasWakeLocks bool
	hasBattery   bool
	// slept returns how long the device has slept since it booted.
	slept func() time.Duration
}

// readKernel reads a sysfs that is mounted at root.
func readKernel(root string) kernel {
	_, err := os.Stat(filepath.Join(root, "power/wake_lock"))
	k := kernel{canSleep: readAttribute(root, "power/state") != "", hasWakeLocks: err == nil, slept: timeAsleep}
	supplies := filepath.Join(root, "class/power_supply")
	entries, _ := os.ReadDir(supplies) // a device may have none
	for _, supply := range entries {
		// The battery of a mouse or a headset has the scope Device.
		if readAttribute(supplies, supply.Name(), "type") == "Battery" && readAttribute(supplies, supply.Name(), "scope") != "Device" {
			k.hasBattery = true
		}
	}
	return k
}

// readAttribute returns "" for a file that cannot be read.
func readAttribute(path ...string) string {
	content, _ := os.ReadFile(filepath.Join(path...))
	return strings.TrimSpace(string(content))
}

// expectsSleep tells a phone or a laptop from a gateway. Most gateways could sleep
// too, so that alone says nothing.
func (k kernel) expectsSleep() bool {
	return k.canSleep && (k.hasBattery || k.slept() >= shortestSleep)
}

func timeAsleep() time.Duration {
	// In this order, a delay between the two readings never looks like a sleep.
	sinceBoot := bootclock.Uptime()
	var running unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &running) // every kernel has this clock
	return max(0, sinceBoot-time.Duration(running.Nano()))
}

// watchClockJumps calls jumped each time the device wakes or its wall clock is set,
// until ctx ends. The kernel reports both by cancelling a timer, so nothing is polled.
func watchClockJumps(ctx context.Context, jumped func()) error {
	fd, err := unix.TimerfdCreate(unix.CLOCK_REALTIME, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return err
	}
	timer := os.NewFile(uintptr(fd), "clock watch")
	defer timer.Close()
	if err := unix.TimerfdSettime(fd, unix.TFD_TIMER_ABSTIME|unix.TFD_TIMER_CANCEL_ON_SET, &unix.ItimerSpec{}, nil); err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { timer.Close() })()
	for {
		var expirations [8]byte
		_, err := timer.Read(expirations[:])
		switch {
		case ctx.Err() != nil:
			return nil
		case !errors.Is(err, unix.ECANCELED):
			return err
		}
		jumped()
	}
}
