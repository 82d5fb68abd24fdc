package device

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"

	"cbd/dbusapi"
	"cbd/internal/simulator/testbed"
)

// These are how long a check waits for the boot, and for anything else. Emulation on a
// busy machine is slow.
const (
	bootPatience = 6 * time.Minute
	patience     = 2 * time.Minute
)

// A rig is one check's hold on the device. The checks share one boot, so each
// leaves the device as it found it.
type rig struct {
	*testing.T
	client *dbusapi.Client
}

// start waits until the device has booted, and the daemon listens to the modem.
func start(t *testing.T) *rig {
	if !onTestDevice() {
		t.Skip("this runs in 'make check-device'")
	}
	r := &rig{T: t}
	began := time.Now()
	t.Cleanup(func() { r.showLogIfFailed(began) })
	r.check(eg25.plug())
	// A call to the daemon could start it, and hide that the boot did not.
	r.eventuallyWithin(bootPatience, "the daemon to be started", func() bool { return isOnBus(dbusapi.Name) })
	var err error
	r.client, err = dbusapi.Dial("system")
	r.check(err)
	t.Cleanup(func() {
		r.acknowledgeAll()
		r.client.Close()
	})
	r.awaitState(dbusapi.Listening)
	return r
}

// Context does not end before the check cleans up, as the test's own does.
func (r *rig) Context() context.Context { return context.WithoutCancel(r.T.Context()) }

func (r *rig) showLogIfFailed(began time.Time) {
	if r.Failed() {
		out, _ := exec.Command("journalctl", "--no-pager", "--lines=60", "--unit=cbd*", "--unit=ModemManager",
			fmt.Sprintf("--since=@%d", began.Unix())).CombinedOutput() // OpenRC keeps no journal
		r.Logf("%s", out)
	}
}

func (r *rig) check(err error) {
	r.Helper()
	testbed.Check(r, err)
}

func (r *rig) eventually(what string, test func() bool) {
	r.Helper()
	r.eventuallyWithin(patience, what, test)
}

func (r *rig) eventuallyWithin(limit time.Duration, what string, test func() bool) {
	r.Helper()
	for giveUp := time.Now().Add(limit); !test(); time.Sleep(500 * time.Millisecond) {
		if time.Now().After(giveUp) {
			r.Fatalf("gave up waiting for %s", what)
		}
	}
}

// isOnBus reports whether a service has its name on the system bus. It starts none.
func isOnBus(name string) (owned bool) {
	bus, err := dbus.SystemBus()
	return err == nil && bus.BusObject().Call("org.freedesktop.DBus.NameHasOwner", 0, name).Store(&owned) == nil && owned
}

// run returns what a program prints, and ends the check if it fails.
func (r *rig) run(program string, args ...string) string {
	r.Helper()
	out, err := exec.Command(program, args...).CombinedOutput()
	if err != nil {
		r.Fatalf("%s %s: %v\n%s", program, strings.Join(args, " "), err, out)
	}
	return strings.TrimSpace(string(out))
}

// put writes a file for the length of the check.
func (r *rig) put(path, content string) {
	r.Helper()
	before, err := os.ReadFile(path)
	r.Cleanup(func() {
		if err != nil {
			r.check(os.Remove(path))
		} else {
			r.check(os.WriteFile(path, before, 0o644))
		}
	})
	r.check(os.MkdirAll(filepath.Dir(path), 0o755))
	r.check(os.WriteFile(path, []byte(content), 0o644))
}

// link links a shipped file into a directory for the length of the check.
func (r *rig) link(file, directory string) {
	r.Helper()
	link := filepath.Join(directory, filepath.Base(file))
	r.check(os.MkdirAll(directory, 0o755))
	r.check(os.Symlink(file, link))
	r.Cleanup(func() { r.check(os.Remove(link)) })
}

// reconfigure restarts the daemon with the files that change puts or links, and
// again without them when the check ends.
func (r *rig) reconfigure(change func()) {
	r.Helper()
	restart := func() {
		r.run("systemctl", "daemon-reload")
		r.run("systemctl", "restart", "cbd")
	}
	r.Cleanup(restart)
	change()
	restart()
}

func (r *rig) awaitProperties(what string, test func(dbusapi.Properties) bool) {
	r.Helper()
	r.eventually(what, func() bool {
		p, err := r.client.Properties(r.Context())
		return err == nil && test(p)
	})
}

func (r *rig) awaitState(state dbusapi.State) {
	r.Helper()
	r.awaitProperties("the state "+string(state), func(p dbusapi.Properties) bool { return p.State == state })
}

func (r *rig) acknowledgeAll() {
	p, err := r.client.Properties(r.Context())
	r.check(err)
	for _, id := range p.Pending {
		r.check(r.client.Acknowledge(r.Context(), id))
	}
}

// find returns the message whose text begins with text, if the daemon has it.
func (r *rig) find(text string) (dbusapi.Message, bool) {
	messages, _ := r.client.ListMessages(r.Context(), dbusapi.Filter{}) // a daemon that is away has none
	i := slices.IndexFunc(messages, func(m dbusapi.Message) bool { return strings.HasPrefix(m.Text, text) })
	if i < 0 {
		return dbusapi.Message{}, false
	}
	return messages[i], true
}

func (r *rig) awaitMessage(text string) (m dbusapi.Message) {
	r.Helper()
	r.eventually("the message "+text, func() (found bool) {
		m, found = r.find(text)
		return found
	})
	return m
}

// lastCode is the message code that was last used.
var lastCode int

// compose returns a new message's text, and the simulator's command that sends it.
// The words in how are the channel and any options.
func compose(how string) (text, command string) {
	lastCode++
	text = fmt.Sprintf("Message %d.", lastCode)
	return text, fmt.Sprintf("send %s code=%d %s", how, lastCode, text)
}

// deliver repeats a broadcast, as a network does, until the daemon has the message.
func (r *rig) deliver(text, command string) (m dbusapi.Message) {
	r.Helper()
	r.eventually("the message "+text, func() (found bool) {
		r.check(eg25.do(command))
		m, found = r.find(text)
		return found
	})
	return m
}

// warn checks that a new warning arrives from the USB modem.
func (r *rig) warn() dbusapi.Message {
	r.Helper()
	return r.deliver(compose("4370"))
}
