// Package bootclock reads the time since the device booted. Unlike Go's own
// monotonic clock, it goes on while the device sleeps.
package bootclock

import (
	"crypto/rand"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// An ID tells one boot from another. It is the content of the kernel's boot_id file.
type ID string

// Boot returns the name of this boot. If the kernel gives none, each call makes
// one up, so that each start of a program counts as a boot.
func Boot() ID {
	id, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if err != nil {
		return ID(rand.Text())
	}
	return ID(id)
}

// Uptime returns the time since this boot.
func Uptime() time.Duration {
	var uptime unix.Timespec
	// Linux has had this clock since 2.6.39, so the call cannot fail. Making it raw
	// spares the runtime's monitor thread a wake-up for each repeated page.
	_, _, _ = unix.RawSyscall(unix.SYS_CLOCK_GETTIME, unix.CLOCK_BOOTTIME, uintptr(unsafe.Pointer(&uptime)), 0)
	return time.Duration(uptime.Nano())
}
