// Package agent tests 'cbd agent' with the real daemon, stand-ins for the desktop's
// services on a private bus, and fake programs on its PATH.
package agent

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/godbus/dbus/v5"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/alert"
	"cbd/internal/simulator/modemsim"
	"cbd/internal/simulator/testbed"
	"cbd/pdu"
)

func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == alert.Program {
		actAsWindow()
	}
	testbed.Main(m)
}

// The channels that the tests send on.
const (
	promptChannel pdu.Channel = 100
	directChannel pdu.Channel = 101
	presidential  pdu.Channel = 4370
	extreme       pdu.Channel = 4371
	severe        pdu.Channel = 4373
	publicSafety  pdu.Channel = 4396
)

const baseConfig = `
[defaults]
active = true
[[defaults.channel]]
channel = 100
label = "Traffic"
[[defaults.channel]]
channel = 101
label = "Weather"
`

// A rig is a listening daemon, with an agent yet to be started.
type rig struct {
	*testbed.Bed
	modem    *modemsim.Modem
	daemon   *testbed.Process
	programs programs
	lastCode pdu.Code
	// language is the agent's, if not English.
	language string
}

func newRig(t *testing.T, config ...string) *rig {
	t.Helper()
	t.Parallel()
	r := &rig{}
	r.Bed, r.modem, r.daemon = testbed.Running(t, baseConfig+"[warnings]\ncountry = \"US\"\n"+strings.Join(config, "\n"))
	r.programs = newPrograms(t, r.Dir)
	direct := engine.DisplayDirect
	testbed.Check(t, r.Client().SetChannel(t.Context(), directChannel, dbusapi.ChannelChange{Display: &direct}))
	return r
}

// newDesktop returns a rig with a notification server and a running agent.
func newDesktop(t *testing.T, config ...string) (*rig, *server) {
	t.Helper()
	r := newRig(t, config...)
	s := r.startServer(serverOptions{})
	r.startAgent()
	return r, s
}

func (r *rig) launchAgent(flags ...string) *testbed.Process {
	cmd := exec.Command(testbed.Binary(r.T), append([]string{"agent", "--verbose", "--bus", r.Bus.Address}, flags...)...)
	cmd.Env = []string{"PATH=" + r.programs.dir, "XDG_STATE_HOME=" + r.Dir + "/xdg", "XDG_RUNTIME_DIR=" + r.Dir + "/run", "LANGUAGE=" + cmp.Or(r.language, "en")}
	return r.StartCommand(cmd)
}

func (r *rig) startAgent(flags ...string) *testbed.Process {
	r.T.Helper()
	agent := r.launchAgent(flags...)
	agent.WaitOutput("following the daemon")
	agent.WaitOutput("msg=screen")
	return agent
}

func (r *rig) ledgerPath() string { return filepath.Join(r.Dir, "xdg", "cbd", "agent.json") }

// waitLedger waits until the agent's state file has been written with text n times.
func (r *rig) waitLedger(text string, n int) {
	r.T.Helper()
	r.eventually("the agent's state", func() bool {
		data, _ := os.ReadFile(r.ledgerPath())
		return strings.Count(string(data), text) >= n
	})
}

func (r *rig) pages(channel pdu.Channel, text string) []pdu.Page {
	r.lastCode++
	return testbed.Pages(r.T, channel, r.lastCode, text)
}

// send broadcasts a new message, and returns its id once the daemon has it.
func (r *rig) send(channel pdu.Channel, text string) engine.ID {
	r.T.Helper()
	r.Send(r.modem, r.pages(channel, text)...)
	return r.WaitMessage(text)
}

func (r *rig) message(id engine.ID) dbusapi.Message {
	r.T.Helper()
	m, err := r.Client().GetMessage(r.T.Context(), id)
	testbed.Check(r.T, err)
	return m
}

func (r *rig) waitRead(id engine.ID) {
	r.T.Helper()
	r.eventually("the message to be read", func() bool { return r.message(id).Read })
}

func (r *rig) eventually(what string, test func() bool) {
	r.T.Helper()
	testbed.Eventually(r.T, what, test)
}

// connect returns a connection that has exported whatever export does, and then taken
// name unless that is empty.
func (r *rig) connect(name string, export func(*dbus.Conn)) *dbus.Conn {
	r.T.Helper()
	conn, err := dbus.Connect(r.Bus.Address)
	testbed.Check(r.T, err)
	r.T.Cleanup(func() { conn.Close() })
	if export != nil {
		export(conn)
	}
	if name != "" {
		r.eventually("the name "+name, func() bool {
			reply, err := conn.RequestName(name, dbus.NameFlagDoNotQueue)
			return err == nil && reply == dbus.RequestNameReplyPrimaryOwner
		})
	}
	return conn
}

type methods = map[string]any

func (r *rig) export(conn *dbus.Conn, path dbus.ObjectPath, iface string, table methods) {
	testbed.Check(r.T, conn.ExportMethodTable(table, path, iface))
}

// exportProperties serves Get from a function.
func (r *rig) exportProperties(conn *dbus.Conn, path dbus.ObjectPath, get func(name string) any) {
	r.export(conn, path, "org.freedesktop.DBus.Properties", methods{
		"Get": func(_, name string) (dbus.Variant, *dbus.Error) { return dbus.MakeVariant(get(name)), nil },
	})
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
