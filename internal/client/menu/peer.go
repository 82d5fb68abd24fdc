package menu

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
)

// peerUser returns the user who owns the other end of a request's loopback connection.
func peerUser(r *http.Request) (int, error) {
	peer, err := netip.ParseAddrPort(r.RemoteAddr)
	local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	if err != nil || !ok {
		return 0, errors.New("the connection is not TCP")
	}
	// The table can skip a row if other sockets close while it is being read.
	const attempts = 3
	for range attempts {
		for _, table := range []socketTable{{"/proc/net/tcp", net.IP.To4}, {"/proc/net/tcp6", net.IP.To16}} {
			if user, found := table.owner(peer, local.AddrPort()); found {
				return user, nil
			}
		}
	}
	return 0, errors.New("the connection is not in /proc/net/tcp")
}

// A socketTable is one of the kernel's lists of sockets. A client with an IPv6 socket
// is in the second, even when it calls an IPv4 address.
type socketTable struct {
	path string
	form func(net.IP) net.IP
}

func (t socketTable) owner(from, to netip.AddrPort) (user int, found bool) {
	// Only an established socket counts, because a closed one is listed as root's.
	const established, userColumn = "01", 7
	rows, _ := os.ReadFile(t.path) // without IPv6 there is no second table
	wanted := []string{t.notation(from), t.notation(to), established}
	for row := range strings.Lines(string(rows)) {
		if columns := strings.Fields(row); len(columns) > userColumn && slices.Equal(columns[1:4], wanted) {
			user, err := strconv.Atoi(columns[userColumn])
			return user, err == nil
		}
	}
	return 0, false
}

// notation writes an address as the kernel does: in words of the host's byte order.
func (t socketTable) notation(address netip.AddrPort) (text string) {
	for word := range slices.Chunk(t.form(address.Addr().AsSlice()), 4) {
		text += fmt.Sprintf("%08X", binary.NativeEndian.Uint32(word))
	}
	return fmt.Sprintf("%s:%04X", text, address.Port())
}
