package qrtr

import (
	"encoding/hex"
	"os"
	"strings"
	"testing"
)

// These tests use a directory. The kernel's bus is tried in 'make check-device'.

func open(t *testing.T, bus Bus, at Address) *Socket {
	t.Helper()
	s, err := bus.OpenAt(at)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func directory(t *testing.T) Bus {
	dir, err := os.MkdirTemp("", "qrtr") // short enough for sockets
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return Bus{dir}
}

func TestReceivingNamesTheSenderAndCostsNoAllocation(t *testing.T) {
	const datagrams = 5
	bus := directory(t)
	modem, client := open(t, bus, Address{0, 7}), open(t, bus, Address{Node: LocalNode})
	for range datagrams {
		if err := modem.Send(client.Local(), []byte("page")); err != nil {
			t.Fatal(err)
		}
	}
	buffer := make([]byte, 10)
	if n := testing.AllocsPerRun(datagrams-1, func() {
		if got, from, err := client.Receive(buffer); string(got) != "page" || from != (Address{0, 7}) || err != nil {
			t.Error("got another datagram or sender")
		}
	}); n != 0 {
		t.Errorf("a datagram costs %v allocations", n)
	}
}

func TestAnAddressIsFreeOnlyWhenItsOwnerHasGone(t *testing.T) {
	bus, at := directory(t), Address{LocalNode, ControlPort}
	first := open(t, bus, at)
	if _, err := bus.OpenAt(at); err == nil {
		t.Error("two sockets have one address")
	}
	first.file.Close() // as when its process is killed
	open(t, bus, at).Close()
	if left := bus.Sockets(); len(left) > 0 {
		t.Errorf("%v is left behind", left)
	}
	if _, err := (Bus{strings.Repeat("d", 100)}).Open(); err == nil || !strings.Contains(err.Error(), "too long") {
		t.Errorf("got %v", err)
	}
}

func TestANoticeIsFiveLittleEndianWords(t *testing.T) {
	n := Notice{NewServer, WMS, 1, Address{2, 0x4003}}
	if got := hex.EncodeToString(n.Bytes()); got != "0400000005000000010000000200000003400000" {
		t.Errorf("got %s", got)
	}
	if got, ok := ParseNotice(n.Bytes()); !ok || got != n {
		t.Errorf("got %+v", got)
	}
	if _, ok := ParseNotice(n.Bytes()[:19]); ok {
		t.Error("a short one was read")
	}
}
