package modemsim

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
)

// A clientWatch counts the programs that have a device open.
type clientWatch struct {
	events *os.File
	conn   syscall.RawConn
	device int // its watch descriptor
	// left is called after the last client has gone; replaced says that another
	// has come since.
	left func(replaced bool)

	mu    sync.Mutex
	count int
}

func watchClients(device string, left func(replaced bool)) (*clientWatch, error) {
	fd, err := unix.InotifyInit1(unix.IN_CLOEXEC | unix.IN_NONBLOCK)
	if err != nil {
		return nil, fmt.Errorf("starting inotify: %w", err)
	}
	w := &clientWatch{events: os.NewFile(uintptr(fd), "inotify"), left: left}
	const mask = unix.IN_OPEN | unix.IN_CLOSE
	// The kernel merges equal events that follow each other. Watching the
	// directory as well puts another event between any two.
	if _, err = unix.InotifyAddWatch(fd, filepath.Dir(device), mask); err == nil {
		w.device, err = unix.InotifyAddWatch(fd, device, mask)
	}
	if err == nil {
		w.conn, err = w.events.SyscallConn()
	}
	if err != nil {
		w.close()
		return nil, fmt.Errorf("watching for clients: %w", err)
	}
	return w, nil
}

// follow keeps the count until the watch is closed.
func (w *clientWatch) follow() {
	_ = w.conn.Read(func(fd uintptr) bool { // fails once closed, and only then
		w.catchUp(fd)
		return false
	})
}

// present reports whether a client has the device open at this very moment.
func (w *clientWatch) present() (present bool) {
	_ = w.conn.Control(func(fd uintptr) { present = w.catchUp(fd) }) // closed means none
	return present
}

func (w *clientWatch) catchUp(fd uintptr) (present bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	var buffer [1024]byte
	emptied := false
	for {
		n, err := unix.Read(int(fd), buffer[:])
		if err != nil {
			break
		}
		emptied = w.tally(buffer[:n]) || emptied
	}
	if emptied {
		w.left(w.count > 0)
	}
	return w.count > 0
}

// tally applies inotify events, and reports whether the count fell to zero.
func (w *clientWatch) tally(events []byte) (emptied bool) {
	for len(events) >= unix.SizeofInotifyEvent {
		watch, mask := binary.NativeEndian.Uint32(events), binary.NativeEndian.Uint32(events[4:])
		events = events[unix.SizeofInotifyEvent+binary.NativeEndian.Uint32(events[12:]):]
		switch {
		case int(watch) != w.device:
		case mask&unix.IN_OPEN != 0:
			w.count++
		case mask&unix.IN_CLOSE != 0 && w.count > 0:
			w.count--
			emptied = emptied || w.count == 0
		}
	}
	return emptied
}

func (w *clientWatch) close() { w.events.Close() }
