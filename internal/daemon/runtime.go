package daemon

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/sys/unix"
)

// TuneRuntime fits Go's runtime to a small process that mostly sleeps, unless the
// environment says otherwise. It is for a process that is nothing but the daemon.
func TuneRuntime() {
	// A page passes through five goroutines in turn. With one processor they share
	// a thread, where more would each wake another.
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(1)
	}
	// By default the heap grows to 4 MB before the first collection.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
	}
	forgetStartUpCode()
}

// forgetStartUpCode unmaps the pages of code that have been run so far. Most belong to the
// clients' packages, which every process starts, and which the daemon never uses again.
// The pages stay in the kernel's cache, and any that is needed is mapped again from there.
func forgetStartUpCode() {
	maps, _ := os.ReadFile("/proc/self/maps") // without it, they just stay mapped
	for line := range strings.Lines(string(maps)) {
		var start, end uintptr
		if _, err := fmt.Sscanf(line, "%x-%x r-xp", &start, &end); err == nil && strings.Contains(line, " /") {
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_DONTNEED)
		}
	}
}
