package source

import (
	"io"
	"log/slog"
	"path/filepath"
	"time"
)

// A Baud is the speed of a UART in bits a second. USB ports ignore it.
type Baud int

// FlowControl says how a UART and its modem hold each other back.
type FlowControl uint8

// The kinds of flow control.
const (
	FlowNone     FlowControl = iota
	FlowHardware             // RTS/CTS
)

// Config says where modems are and how to treat them. Only Sources is required.
type Config struct {
	// Sources are paths of serial devices (symlinks included, present yet or
	// not), "modemmanager", "qrtr" and "auto".
	Sources []string
	// Baud is 115200 if zero.
	Baud        Baud
	FlowControl FlowControl
	// CheckInterval is how often a modem's settings are read back: five minutes if zero.
	CheckInterval time.Duration
	// AllowSavedChanges permits changes that affect the whole module and that it
	// saves. Without it they appear in Status.Advice.
	AllowSavedChanges bool
	// Trace receives the dialogue with each modem, with personal data masked. Each source
	// writes to it from a goroutine of its own.
	Trace io.Writer
	Log   *slog.Logger
	// Sysfs, Dev and Proc are /sys, /dev and /proc if empty. Lock files and
	// udev's database are looked for in the directory "run" beside Dev.
	Sysfs, Dev, Proc string
	// SystemBus is the address of ModemManager's bus, if not the system bus.
	SystemBus string
	// StateDir is where a source may keep a small file across restarts. With none, it keeps nothing.
	StateDir string
}

// RunDir returns the directory that holds lock files and udev's database.
func RunDir(c Config) string { return filepath.Join(c.Dev, "..", "run") }

// RealPath returns path in absolute form, with symlinks followed if it exists.
func RealPath(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}
