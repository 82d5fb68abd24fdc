package qrtr

import (
	"encoding/binary"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A rawAddress is a sockaddr. Package unix has no type for those of QRTR.
type rawAddress struct {
	size   uint32
	octets [unix.SizeofSockaddrAny]byte
}

func (a *rawAddress) getsockname(fd uintptr) syscall.Errno {
	a.size = uint32(len(a.octets))
	_, _, errno := unix.Syscall(unix.SYS_GETSOCKNAME, fd, uintptr(unsafe.Pointer(&a.octets)), uintptr(unsafe.Pointer(&a.size)))
	return errno
}

func (a *rawAddress) bind(fd uintptr) syscall.Errno {
	_, _, errno := unix.Syscall(unix.SYS_BIND, fd, uintptr(unsafe.Pointer(&a.octets)), uintptr(a.size))
	return errno
}

func (b Bus) format(a Address) (raw *rawAddress) {
	raw = new(rawAddress)
	if b.Directory != "" {
		binary.NativeEndian.PutUint16(raw.octets[:], unix.AF_UNIX)
		raw.size = 2 + uint32(copy(raw.octets[2:], b.path(a)))
		return raw
	}
	binary.NativeEndian.PutUint16(raw.octets[:], unix.AF_QIPCRTR)
	binary.NativeEndian.PutUint32(raw.octets[4:], uint32(a.Node))
	binary.NativeEndian.PutUint32(raw.octets[8:], uint32(a.Port))
	raw.size = 12 // the family, padding, the node and the port
	return raw
}

func (b Bus) parse(raw *rawAddress) Address {
	if b.Directory != "" {
		return addressOfPath(raw.octets[:min(int(raw.size), len(raw.octets))])
	}
	return Address{Node(binary.NativeEndian.Uint32(raw.octets[4:])), Port(binary.NativeEndian.Uint32(raw.octets[8:]))}
}
