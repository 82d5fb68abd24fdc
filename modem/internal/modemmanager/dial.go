package modemmanager

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/godbus/dbus/v5"
	"golang.org/x/sys/unix"
)

func busAddress(bus string) string {
	return cmp.Or(bus, os.Getenv("DBUS_SYSTEM_BUS_ADDRESS"), "unix:path=/run/dbus/system_bus_socket")
}

const (
	firstRedial = 50 * time.Millisecond
	lastRedial  = 30 * time.Second
)

// A redialer paces attempts to reach a bus. While the bus's socket does not exist
// it waits for it with inotify, so a machine without a bus is never woken.
type redialer struct {
	address string
	pause   time.Duration

	watch   *os.File
	created chan struct{}
}

// wait returns true when it is worth dialling again, and false once ctx is cancelled.
func (r *redialer) wait(ctx context.Context, wake <-chan struct{}) bool {
	r.pause = min(max(2*r.pause, firstRedial), lastRedial)
	timer := time.NewTimer(r.pause)
	defer timer.Stop()
	if socket := socketPath(r.address); r.watchFor(socket) && r.pause > firstRedial {
		// The watch came first, so a socket cannot appear unseen after this look.
		if _, err := os.Stat(socket); os.IsNotExist(err) {
			timer.Stop()
		}
	}
	select {
	case <-ctx.Done():
		return false
	case <-r.created:
		r.pause = 0 // a socket exists a moment before anyone listens on it
	case <-timer.C:
	case <-wake:
	}
	return true
}

// watchFor has r.created closed when something is created beside socket, or beside
// the first of its directories that is missing. It reports whether it could.
func (r *redialer) watchFor(socket string) bool {
	r.unwatch()
	if !filepath.IsAbs(socket) {
		return false
	}
	fd, err := unix.InotifyInit1(unix.IN_NONBLOCK | unix.IN_CLOEXEC)
	if err != nil {
		return false
	}
	watch := os.NewFile(uintptr(fd), "inotify")
	for dir := filepath.Dir(socket); ; dir = filepath.Dir(dir) {
		_, err = unix.InotifyAddWatch(fd, dir, unix.IN_CREATE|unix.IN_MOVED_TO|unix.IN_DELETE_SELF)
		if !os.IsNotExist(err) {
			break
		}
	}
	if err != nil {
		watch.Close()
		return false
	}
	created := make(chan struct{})
	go func() {
		defer close(created)
		_, _ = watch.Read(make([]byte, unix.SizeofInotifyEvent+unix.NAME_MAX+1)) // ended by an event or by unwatch
	}()
	r.watch, r.created = watch, created
	return true
}

func (r *redialer) unwatch() {
	if r.watch != nil {
		r.watch.Close()
		<-r.created
		r.watch, r.created = nil, nil
	}
}

func (r *redialer) reset() {
	r.unwatch()
	r.pause = 0
}

// socketPath returns the file that address names, or "" unless it names just one.
func socketPath(address string) string {
	keys, isUnix := strings.CutPrefix(address, "unix:")
	if !isUnix || strings.Contains(keys, ";") {
		return ""
	}
	for pair := range strings.SplitSeq(keys, ",") {
		if escaped, ok := strings.CutPrefix(pair, "path="); ok {
			path, _ := dbus.UnescapeBusAddressValue(escaped) // "" after an error
			return path
		}
	}
	return ""
}
