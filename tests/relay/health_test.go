package relay

import (
	"io"
	"net/http"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"cbd/internal/simulator/testbed"
)

// monitorOf returns a function that waits for a page of the relay's to hold a text.
func monitorOf(t *testing.T, relay *testbed.Process) func(path string, status int, text string) {
	address := regexp.MustCompile(`address=(127\.0\.0\.1:\d+)`).FindStringSubmatch(relay.Stderr())
	if address == nil {
		t.Fatalf("the relay does not listen on loopback:\n%s", relay.Stderr())
	}
	return func(path string, status int, text string) {
		t.Helper()
		testbed.Eventually(t, text+" on "+path, func() bool {
			answer, err := http.Get("http://" + address[1] + path)
			testbed.Check(t, err)
			defer answer.Body.Close()
			body, err := io.ReadAll(answer.Body)
			return err == nil && answer.StatusCode == status && strings.Contains(string(body), text)
		})
	}
}

func TestH1TheRelayServesTheVerdictAndItsOwnTrouble(t *testing.T) {
	r := newRig(t)
	broker := r.startMosquitto(anonymous)
	await := monitorOf(t, r.startRelay("--mqtt", broker.url(), "--listen", "0"))
	await("/healthz", http.StatusOK, "ok")
	broker.waitHealth(`"Reception":"ok"`)
	r.broadcast(extreme, "counted")
	await("/metrics", http.StatusOK, "\ncbd_relay_warnings 1\n")
	await("/metrics", http.StatusOK, "\ncbd_warnings_total 1\n")
	broker.process.Stop()
	await("/healthz", http.StatusServiceUnavailable, "impaired: relay-broker")
	r.modem.Unplug()
	await("/healthz", http.StatusServiceUnavailable, "deaf: no-modem")
	r.daemon.Stop()
	await("/metrics", http.StatusOK, "\ncbd_up 0\n")
}

func TestH1AHungDaemonIsNotListening(t *testing.T) {
	r := newRig(t)
	broker := r.startMosquitto(anonymous)
	await := monitorOf(t, r.startRelay("--mqtt", broker.url(), "--listen", "0"))
	broker.waitHealth(`"Listening":true`)
	testbed.Check(t, r.daemon.Cmd.Process.Signal(syscall.SIGSTOP))
	defer r.daemon.Cmd.Process.Signal(syscall.SIGCONT) //nolint:errcheck // it is only for a test that fails
	testbed.Eventually(t, "the relay to notice", func() bool {
		return strings.Contains(broker.watcher.payloads("health"), `"State":"hung","Listening":false,"Problems":[],"Reception":"deaf"`)
	})
	await("/healthz", http.StatusServiceUnavailable, "deaf: hung")
	testbed.Check(t, r.daemon.Cmd.Process.Signal(syscall.SIGCONT))
	broker.waitHealth(`"Listening":true`)
}
