package modemsim

import (
	"fmt"
	"math/rand/v2"
	"os"
	"sync"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

const (
	// backlogLimit is how many octets may wait for a slow client before senders
	// are held up.
	backlogLimit = 256 << 10
	// splitPause lets the client read one piece of split output before the next.
	splitPause = 50 * time.Microsecond
)

// A port is one pty. The modem holds the client's end open as well: that keeps
// the pty alive, and raw, between clients.
type port struct {
	master, slave *os.File
	clients       *clientWatch
	split         *rand.Rand // nil unless output is split; the writer's alone

	mu      sync.Mutex
	changed *sync.Cond
	backlog []byte
	writing bool
	closed  bool
}

func openPort(splitSeed uint64) (*port, error) {
	master, slave, err := pty.Open()
	if err != nil {
		return nil, fmt.Errorf("opening a pty: %w", err)
	}
	defer master.Close()
	p := &port{slave: slave}
	p.changed = sync.NewCond(&p.mu)
	if splitSeed != 0 {
		p.split = rand.New(rand.NewPCG(splitSeed, 0))
	}
	if err := p.prepare(master); err != nil {
		p.close()
		return nil, fmt.Errorf("setting up %s: %w", slave.Name(), err)
	}
	return p, nil
}

func (p *port) prepare(master *os.File) (err error) {
	if p.master, err = interruptible(master); err != nil {
		return err
	}
	if err := p.makeRaw(); err != nil {
		return err
	}
	p.clients, err = watchClients(p.slave.Name(), p.clientLeft)
	return err
}

// interruptible returns a copy of f whose reads and writes end when it is closed.
func interruptible(f *os.File) (*os.File, error) {
	fd, err := unix.FcntlInt(f.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	if err := unix.SetNonblock(fd, true); err != nil {
		unix.Close(fd)
		return nil, err
	}
	return os.NewFile(uintptr(fd), f.Name()), nil
}

// control runs f on the client's end of the pty.
func (p *port) control(f func(fd int) error) error {
	conn, err := p.slave.SyscallConn()
	if err != nil {
		return err
	}
	var inner error
	if err := conn.Control(func(fd uintptr) { inner = f(int(fd)) }); err != nil {
		return err
	}
	return inner
}

// makeRaw stops the pty from echoing or translating anything by itself.
func (p *port) makeRaw() error {
	return p.control(func(fd int) error {
		t, err := unix.IoctlGetTermios(fd, unix.TCGETS)
		if err != nil {
			return err
		}
		t.Iflag, t.Oflag, t.Lflag = 0, 0, 0
		t.Cc[unix.VMIN], t.Cc[unix.VTIME] = 1, 0
		return unix.IoctlSetTermios(fd, unix.TCSETS, t)
	})
}

// clientLeft does what the last close of a real serial port does: unread output
// goes, and so does the exclusive lock of a client that was killed. These calls
// fail only on a closed port, where they no longer matter.
func (p *port) clientLeft(replaced bool) {
	p.mu.Lock()
	p.backlog = nil
	p.changed.Broadcast()
	p.mu.Unlock()
	_ = p.control(func(fd int) error { return unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCIFLUSH) })
	if !replaced {
		_ = p.makeRaw()
		_ = p.control(func(fd int) error { return unix.IoctlSetInt(fd, unix.TIOCNXCL, 0) })
	}
}

// send queues output for the client. It never blocks.
func (p *port) send(output string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.backlog = append(p.backlog, output...)
	p.changed.Broadcast()
}

// waitForRoom blocks while the client is far behind with its reading.
func (p *port) waitForRoom() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.backlog) > backlogLimit && !p.closed {
		p.changed.Wait()
	}
}

// unread reports whether output is still on its way to the client.
func (p *port) unread() bool {
	p.mu.Lock()
	queued := len(p.backlog) > 0 || p.writing
	p.mu.Unlock()
	_ = p.control(func(fd int) error {
		// Unlike TIOCINQ, poll also sees what the kernel has yet to hand over.
		n, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, 0)
		queued = queued || n > 0
		return err
	})
	return queued
}

// write moves the backlog to the pty until the port is closed.
func (p *port) write() {
	for piece := p.nextPiece(); piece != nil; piece = p.nextPiece() {
		if _, err := p.master.Write(piece); err != nil {
			return
		}
		if p.split != nil {
			time.Sleep(splitPause)
		}
	}
}

func (p *port) nextPiece() []byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.writing = false
	for len(p.backlog) == 0 && !p.closed {
		p.changed.Wait()
	}
	if p.closed {
		return nil
	}
	size := 1024
	if p.split != nil {
		size = 1 + p.split.IntN(24)
	}
	piece := p.backlog[:min(size, len(p.backlog))]
	p.backlog, p.writing = p.backlog[len(piece):], true
	p.changed.Broadcast()
	return piece
}

func (p *port) close() {
	p.mu.Lock()
	p.closed = true
	p.changed.Broadcast()
	p.mu.Unlock()
	if p.clients != nil {
		p.clients.close()
	}
	p.master.Close()
	p.slave.Close()
}

// occupy opens ptys until the next one cannot be named device, and returns a
// function that closes them.
func occupy(device string) (release func()) {
	var held []*os.File
	for {
		master, slave, err := pty.Open()
		if err != nil {
			break // the caller meets the same error, and reports it
		}
		held = append(held, master, slave)
		if name := slave.Name(); len(name) > len(device) || len(name) == len(device) && name >= device {
			break
		}
	}
	return func() {
		for _, f := range held {
			f.Close()
		}
	}
}
