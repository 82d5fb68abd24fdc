// Package privatebus runs a dbus-daemon of its own, for the demo and for tests.
package privatebus

import (
	"bufio"
	"bytes"
	"fmt"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"

	"github.com/godbus/dbus/v5"
)

// openPolicy lets the bus's own user do anything, and admits no one else.
const openPolicy = `<policy context="default">
  <allow own="*"/> <allow send_destination="*"/> <allow receive_sender="*"/>
</policy>`

// A Bus is a running dbus-daemon. It is not safe for concurrent use.
type Bus struct {
	// Address is what clients dial. It stays the same across a restart.
	Address string

	config string
	daemon *exec.Cmd
}

// Start runs a bus with its socket and configuration in dir.
func Start(dir string) (*Bus, error) { return StartWithPolicy(dir, openPolicy) }

// StartWithPolicy is like Start, with the given <busconfig> elements as policy.
func StartWithPolicy(dir, policy string) (*Bus, error) {
	b := &Bus{
		Address: "unix:path=" + dbus.EscapeBusAddressValue(filepath.Join(dir, "bus")),
		config:  filepath.Join(dir, "bus.conf"),
	}
	config := fmt.Sprintf("<busconfig>\n<listen>%s</listen>\n<auth>EXTERNAL</auth>\n%s\n</busconfig>\n",
		html.EscapeString(b.Address), policy)
	if err := os.WriteFile(b.config, []byte(config), 0o600); err != nil {
		return nil, err
	}
	if err := b.Restart(); err != nil {
		return nil, err
	}
	return b, nil
}

// Restart stops the bus if it runs, starts it, and waits until it takes clients.
func (b *Bus) Restart() error {
	b.Stop()
	var complaints bytes.Buffer
	daemon := exec.Command("dbus-daemon", "--nofork", "--nosyslog", "--print-address", "--config-file", b.config)
	daemon.Stderr = &complaints
	// Its own process group keeps Ctrl-C from stopping the bus before its clients.
	daemon.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	out, err := daemon.StdoutPipe()
	if err != nil {
		return err
	}
	if err := daemon.Start(); err != nil {
		return fmt.Errorf("cannot start a private bus (is the dbus package installed?): %w", err)
	}
	b.daemon = daemon
	if _, err := bufio.NewReader(out).ReadString('\n'); err != nil {
		b.Stop()
		return fmt.Errorf("dbus-daemon did not start: %s", bytes.TrimSpace(complaints.Bytes()))
	}
	return nil
}

// Process returns the dbus-daemon, which must be running.
func (b *Bus) Process() *os.Process { return b.daemon.Process }

// Stop ends the bus. It does nothing if the bus is not running.
func (b *Bus) Stop() {
	if b.daemon == nil {
		return
	}
	_ = b.daemon.Process.Kill() // fails only if it has already gone
	_ = b.daemon.Wait()         // reports the kill
	b.daemon = nil
}
