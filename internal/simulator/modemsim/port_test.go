package modemsim

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func TestOutputIsNeitherEchoedNorTranslatedByThePty(t *testing.T) {
	m := start(t, Options{})
	m.WriteRaw([]byte("AT+CGMI\r\n"))
	equal(t, "output", dial(t, m).raw("AT"), "AT+CGMI\r\nAT\r\r\nOK\r\n")
	equal(t, "commands", strings.Join(m.Commands(), " "), "AT")
}

func TestKilledClientLeavesNothingBehind(t *testing.T) {
	m, c := listening(t, Options{})
	m.Broadcast(page(t, 50, "never read"))
	eventually(t, "the page is in the pty", func() bool {
		n, _ := unix.IoctlGetInt(int(c.file.Fd()), unix.TIOCINQ)
		return n > 0
	})
	fd := int(c.file.Fd())
	cooked := &unix.Termios{Iflag: unix.ICRNL, Lflag: unix.ECHO | unix.ICANON}
	if unix.IoctlSetInt(fd, unix.TIOCEXCL, 0) != nil || unix.IoctlSetTermios(fd, unix.TCSETS, cooked) != nil {
		t.Fatal("cannot change the pty")
	}
	c.file.Close()
	equal(t, "pages delivered to nobody", m.Broadcast(page(t, 50, "lost")), 0)

	c = dial(t, m)
	equal(t, "first output", c.raw("AT"), "\r\nOK\r\n")
	equal(t, "pages delivered", m.Broadcast(page(t, 50, "heard")), 1)
	// Root may open an exclusive port, so opening it proved nothing.
	locked, err := unix.IoctlGetInt(int(c.file.Fd()), unix.TIOCGEXCL)
	if locked != 0 || err != nil {
		t.Errorf("the port is still exclusive: %d, %v", locked, err)
	}
}

func TestOneOfSeveralClientsMayLeave(t *testing.T) {
	m, _ := listening(t, Options{})
	for range 50 {
		a, b := dial(t, m), dial(t, m)
		a.file.Close()
		b.file.Close()
	}
	equal(t, "accepts", m.Accepts(50), true)
}

func TestCloseEndsABlockedWrite(t *testing.T) {
	m, _ := listening(t, Options{})
	p, returned := m.port, make(chan struct{})
	go func() {
		defer close(returned)
		m.WriteRaw(make([]byte, 4*backlogLimit))
	}()
	eventually(t, "the write begins", p.unread)
	m.Close()
	<-returned
}

func TestReplugging(t *testing.T) {
	link := filepath.Join(t.TempDir(), "modem")
	m, c := listening(t, Options{Link: link})
	device := m.Device()
	m.Unplug()
	if _, err := c.file.Read(make([]byte, 1)); err == nil {
		t.Error("the client can still read")
	}
	c.file.Close()
	if _, err := os.Lstat(link); err == nil {
		t.Error("the link is still there")
	}
	if err := m.Plug(); err != nil {
		t.Fatal(err)
	}
	if target, _ := os.Readlink(link); target == device || target != m.Device() {
		t.Errorf("the link leads to %q; the pty was %q and is %q", target, device, m.Device())
	}
	dial(t, m).talk(`AT+CNMI? -> +CNMI: 0,0,0,0,0 | OK`)
	if m.Plug() == nil {
		t.Error("plugged in twice")
	}
}

func TestIdentityFollowsTheLink(t *testing.T) {
	dir := t.TempDir()
	imei := func(link string) string {
		m := start(t, Options{Link: link})
		defer m.Close()
		return dial(t, m).ask("AT+CGSN")
	}
	equal(t, "same link", imei(dir+"/a"), imei(dir+"/a"))
	if unlinked := imei(""); imei(dir+"/a") == imei(dir+"/b") || unlinked == imei("") {
		t.Error("two modems have one identity")
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	file := filepath.Join(t.TempDir(), "precious")
	if err := os.WriteFile(file, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, opts := range []Options{
		{Link: file}, {Personality: "nokia"}, {CNMI: "9"}, {Charset: "EBCDIC"}, {Misrouted: true},
	} {
		if m, err := Start(opts); err == nil {
			m.Close()
			t.Errorf("%+v was accepted", opts)
		}
	}
	content, _ := os.ReadFile(file)
	equal(t, "the file in the link's place", string(content), "mine")
}
