package qrtr

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// LocalNode is the node of the programs that use a directory, and the kernel's default.
const LocalNode Node = 1

// nameLength is that of a socket's name in a directory: its node and port in hex.
const nameLength = 16

func (b Bus) path(a Address) string {
	return filepath.Join(b.Directory, fmt.Sprintf("%08x%08x", a.Node, a.Port))
}

// addressOfPath returns the zero Address for any other path than a socket's.
func addressOfPath(path []byte) Address {
	var octets [nameLength / 2]byte
	path = bytes.TrimRight(path, "\x00")
	if n, _ := hex.Decode(octets[:], path[max(0, len(path)-nameLength):]); n < len(octets) {
		return Address{}
	}
	return Address{Node(binary.BigEndian.Uint32(octets[:])), Port(binary.BigEndian.Uint32(octets[4:]))}
}

func freePort() Port { return 1 + rand.N(ControlPort-1) }

// OpenAt returns a socket with the given address, in a directory only. Port 0 asks
// for a free one.
func (b Bus) OpenAt(a Address) (*Socket, error) {
	if a.Port == 0 {
		a.Port = freePort()
	}
	if len(b.path(a)) >= len(unix.RawSockaddrUnix{}.Path) {
		return nil, fmt.Errorf("the path %s is too long for sockets", b.Directory)
	}
	s, err := b.newSocket(unix.AF_UNIX)
	if err != nil {
		return nil, err
	}
	// A socket that refuses datagrams was left behind by a process that was killed.
	if errors.Is(s.Send(a, nil), unix.ECONNREFUSED) {
		os.Remove(b.path(a))
	}
	if err := s.control(b.format(a).bind); err != nil {
		s.file.Close()
		return nil, fmt.Errorf("%s: %w", b.Directory, err)
	}
	s.local = a
	return s, nil
}

// Sockets lists the sockets in a directory.
func (b Bus) Sockets() (addresses []Address) {
	entries, _ := os.ReadDir(b.Directory) // a missing directory has none
	for _, entry := range entries {
		if a := addressOfPath([]byte(entry.Name())); a != (Address{}) {
			addresses = append(addresses, a)
		}
	}
	return addresses
}
