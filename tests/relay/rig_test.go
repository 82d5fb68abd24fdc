// Package relay tests cbd relay between the real daemon and a real broker.
package relay

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"cbd/dbusapi"
	"cbd/internal/simulator/modemsim"
	"cbd/internal/simulator/testbed"
	"cbd/pdu"
)

func TestMain(m *testing.M) { testbed.Main(m) }

const (
	district pdu.Channel = 50
	extreme  pdu.Channel = 4371
	severe   pdu.Channel = 4375
	amber    pdu.Channel = 4379
	monthly  pdu.Channel = 4380

	configuration = `
[defaults]
active = true
[[defaults.channel]]
channel = 50
[warnings]
partial_after = "1s"
`
)

// An envelope is a message as the relay sends it.
type envelope struct {
	dbusapi.Message
	Device     string
	UID        string `json:"Uid"`
	DeliveryID string `json:"DeliveryId"`
	Amends     string
	Expires    time.Time
	Ended      bool
}

// A rig is a daemon that listens to one modem.
type rig struct {
	*testbed.Bed
	modem  *modemsim.Modem
	daemon *testbed.Process
	code   pdu.Code
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	return startRig(t, configuration)
}

func startRig(t testing.TB, configuration string) *rig {
	b, modem, daemon := testbed.Running(t, configuration)
	return &rig{Bed: b, modem: modem, daemon: daemon}
}

func (r *rig) relayArgs(more ...string) []string {
	return append([]string{"relay", "--device", "gate", "--state-dir", filepath.Join(r.Dir, "relay")}, more...)
}

func (r *rig) startRelay(more ...string) *testbed.Process {
	r.T.Helper()
	relay := r.Start(r.relayArgs(more...)...)
	relay.WaitOutput("following the daemon")
	return relay
}

func (r *rig) startDaemon() {
	r.T.Helper()
	r.daemon = r.StartDaemon()
	r.WaitState(dbusapi.Listening)
}

func (r *rig) pages(channel pdu.Channel, text string) []pdu.Page {
	r.code++
	return testbed.Pages(r.T, channel, r.code, text)
}

// broadcast returns once the daemon has stored each text as a message.
func (r *rig) broadcast(channel pdu.Channel, texts ...string) {
	r.T.Helper()
	for _, text := range texts {
		r.Send(r.modem, r.pages(channel, text)...)
		r.WaitMessage(text)
	}
}

// do gives the modem commands, as cbd simulate takes them.
func (r *rig) do(commands ...string) {
	r.T.Helper()
	for _, command := range commands {
		_, err := r.modem.Do(command)
		testbed.Check(r.T, err)
	}
}

func (r *rig) drill() {
	r.T.Helper()
	_, err := r.Client().Drill(r.T.Context(), dbusapi.DrillOptions{Loud: true})
	testbed.Check(r.T, err)
}

func (r *rig) write(name, content string) (path string) {
	r.T.Helper()
	path = filepath.Join(r.Dir, name)
	testbed.Check(r.T, os.WriteFile(path, []byte(content), 0o700))
	return path
}

// lines returns the finished lines of a file that may not be there yet.
func (r *rig) lines(name string) []string {
	content, _ := os.ReadFile(filepath.Join(r.Dir, name))
	lines := strings.Split(string(content), "\n")
	return lines[:len(lines)-1]
}

func decode[T any](t testing.TB, line string) (value T) {
	t.Helper()
	testbed.Check(t, json.Unmarshal([]byte(line), &value))
	return value
}

// await waits for the last of texts in source, and checks that just they came.
func (r *rig) await(source func() []envelope, texts ...string) (got []envelope) {
	r.T.Helper()
	var seen []string
	testbed.Eventually(r.T, "the delivery of "+texts[len(texts)-1], func() bool {
		got, seen = source(), nil
		for _, e := range got {
			seen = append(seen, e.Text)
		}
		return slices.Contains(seen, texts[len(texts)-1])
	})
	if !slices.Equal(seen, texts) {
		r.T.Fatalf("delivered %q, want %q", seen, texts)
	}
	return got
}

// withoutDoubles filters source as a receiver should.
func withoutDoubles(source func() []envelope) func() []envelope {
	return func() []envelope {
		seen := make(map[string]bool)
		return slices.DeleteFunc(source(), func(e envelope) bool {
			double := seen[e.DeliveryID]
			seen[e.DeliveryID] = true
			return double
		})
	}
}
