package menu

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func serveGate(t *testing.T, g *gate) *httptest.Server {
	t.Helper()
	server := httptest.NewServer(g.guard(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})))
	t.Cleanup(server.Close)
	server.Client().CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return server
}

func status(t *testing.T, server *httptest.Server, path string) int {
	t.Helper()
	response, err := server.Client().Get(server.URL + path)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode
}

func TestGateRefusesOtherUsersEvenWithTheSecret(t *testing.T) {
	g := newGate(os.Geteuid() + 1)
	server := serveGate(t, g)
	for _, path := range []string{g.home(), g.entrance()} {
		if got := status(t, server, path); got != http.StatusForbidden {
			t.Errorf("%s gives %d", path, got)
		}
	}
	if g.spent.Load() {
		t.Error("another user has spent the ticket")
	}
}

func TestGateAdmitsItsOwnerFromAnIPv6Socket(t *testing.T) {
	g := newGate(os.Geteuid())
	server := serveGate(t, g).Listener.Addr().(*net.TCPAddr)
	fd, err := unix.Socket(unix.AF_INET6, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	var address unix.Sockaddr = &unix.SockaddrInet6{Port: server.Port, Addr: [16]byte(server.IP.To16())}
	if err != nil { // a kernel with no IPv6 has only the other kind of client
		fd, err = unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
		address = &unix.SockaddrInet4{Port: server.Port, Addr: [4]byte(server.IP.To4())}
	}
	if err == nil {
		err = unix.Connect(fd, address)
	}
	if err != nil {
		t.Fatal(err)
	}
	socket := os.NewFile(uintptr(fd), "socket")
	defer socket.Close()
	fmt.Fprintf(socket, "GET %s HTTP/1.0\r\n\r\n", g.home())
	if line, err := bufio.NewReader(socket).ReadString('\n'); line != "HTTP/1.0 200 OK\r\n" {
		t.Errorf("the answer is %q (%v)", line, err)
	}
}
