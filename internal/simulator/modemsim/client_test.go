package modemsim

import (
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"
	"golang.org/x/sys/unix"

	"cbd/pdu"
)

const patience = 20 * time.Second

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A client is the program at the other end of the pty.
type client struct {
	t      *testing.T
	file   *os.File
	unread string
}

func start(t *testing.T, opts Options) *Modem {
	t.Helper()
	m, err := Start(opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return m
}

func dial(t *testing.T, m *Modem) *client {
	t.Helper()
	file, err := os.OpenFile(m.Path(), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	return &client{t: t, file: file}
}

// listening returns a modem and a client that has asked it for every channel.
func listening(t *testing.T, opts Options) (*Modem, *client) {
	t.Helper()
	m := start(t, opts)
	c := dial(t, m)
	c.talk(`ATE0;+CNMI=1,0,2;+CSCB=0,"0-65535" -> OK`)
	return m, c
}

// until returns the output up to the end of the first match of pattern.
func (c *client) until(pattern string) string {
	c.t.Helper()
	if err := c.file.SetReadDeadline(time.Now().Add(patience)); err != nil {
		c.t.Fatal(err)
	}
	buffer, end := make([]byte, 4096), regexp.MustCompile(pattern)
	for {
		if at := end.FindStringIndex(c.unread); at != nil {
			output := c.unread[:at[1]]
			c.unread = c.unread[at[1]:]
			return output
		}
		n, err := c.file.Read(buffer)
		if err != nil {
			c.t.Fatalf("waiting for %q after %q: %v", pattern, c.unread, err)
		}
		c.unread += string(buffer[:n])
	}
}

// raw sends a command line and returns all output up to its final result.
func (c *client) raw(line string) string {
	c.t.Helper()
	if _, err := c.file.WriteString(line + "\r"); err != nil {
		c.t.Fatal(err)
	}
	return c.until(`\r\n(OK|ERROR|\+CM[ES] ERROR: .*)\r\n`)
}

// ask is like raw, without the echo and with " | " between lines.
func (c *client) ask(line string) string {
	c.t.Helper()
	output := strings.Replace(c.raw(line), line+"\r", "", 1)
	return strings.Join(strings.FieldsFunc(output, func(r rune) bool { return r == '\r' || r == '\n' }), " | ")
}

// talk checks a dialogue of lines "command -> reply".
func (c *client) talk(dialogue string) {
	c.t.Helper()
	for line := range strings.Lines(strings.TrimSpace(dialogue)) {
		command, want, _ := strings.Cut(strings.TrimSpace(line), " -> ")
		if got := c.ask(command); got != want {
			c.t.Errorf("%s\n got: %s\nwant: %s", command, got, want)
		}
	}
}

// pending returns what the modem has sent unasked.
func (c *client) pending() string {
	c.t.Helper()
	return strings.TrimSuffix(strings.TrimSuffix(c.ask("AT"), "OK"), " | ")
}

func page(t *testing.T, channel pdu.Channel, text string) pdu.Page {
	t.Helper()
	pages, err := pdu.EncodeText(channel, 0x4010, "", text)
	if err != nil {
		t.Fatal(err)
	}
	return pages[0]
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s\n got: %v\nwant: %v", what, got, want)
	}
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never happened: %s", what)
		}
	}
}
