package dbusapi

import (
	"bufio"
	"bytes"
	"cmp"
	"net"
	"os"
	"strings"
	"sync/atomic"

	"github.com/godbus/dbus/v5"
)

// A link is the server's connection to the bus, on which it can also send frames.
type link struct {
	*dbus.Conn
	// socket is what Conn talks through, or nil if godbus has opened that itself. Both
	// write whole messages, and a socket takes one write at a time.
	socket net.Conn
	sent   atomic.Uint32
}

// dial opens a link. It opens the socket itself if the address is a plain Unix one.
func (b Bus) dial(options ...dbus.ConnOption) (*link, error) {
	if path, isPlain := b.socketPath(); isPlain {
		if socket, err := net.Dial("unix", path); err == nil {
			options := append(options, dbus.WithSignalHandler(dbus.NewSequentialSignalHandler()))
			if conn, err := greet(dbus.NewConn(bufferedSocket{socket, bufio.NewReader(socket)}, options...)); err == nil {
				return &link{Conn: conn, socket: socket}, nil
			}
		}
	}
	conn, err := b.connect(options...) // This also explains any failure above.
	if err != nil {
		return nil, err
	}
	return &link{Conn: conn}, nil
}

// socketPath returns the socket that an address such as unix:path=/run/bus names.
func (b Bus) socketPath() (string, bool) {
	address := string(b)
	switch b {
	case "system":
		address = cmp.Or(os.Getenv("DBUS_SYSTEM_BUS_ADDRESS"), "unix:path=/var/run/dbus/system_bus_socket")
	case "session":
		address = os.Getenv("DBUS_SESSION_BUS_ADDRESS")
	}
	first, _, _ := strings.Cut(address, ";")
	first, _, _ = strings.Cut(first, ",")
	for prefix, mark := range map[string]string{"unix:path=": "", "unix:abstract=": "@"} {
		if escaped, found := strings.CutPrefix(first, prefix); found {
			path, err := dbus.UnescapeBusAddressValue(escaped)
			return mark + path, err == nil
		}
	}
	return "", false
}

// A bufferedSocket spares godbus a system call for each field that it reads.
type bufferedSocket struct {
	net.Conn
	reader *bufio.Reader
}

func (s bufferedSocket) Read(p []byte) (int, error) { return s.reader.Read(p) }

// send sends a frame.
func (l *link) send(f *frame) error {
	// No frame gets a reply, so its serial need only be other than 0.
	const firstSerial = 1 << 31
	octets := f.finish(firstSerial | l.sent.Add(1))
	if l.socket != nil {
		_, err := l.socket.Write(octets)
		return err
	}
	message, err := dbus.DecodeMessage(bytes.NewReader(octets))
	if err != nil {
		return err
	}
	return l.Send(message, nil).Err
}
