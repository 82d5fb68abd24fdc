package relay

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"cbd/dbusapi"
	"cbd/internal/simulator/testbed"
	"cbd/pdu"
)

// Each benchmark measures one bad day, from a warning's broadcast to its delivery. Run
// them with make bench-relay.

const mobileRoundTrip = 100 * time.Millisecond

// measure reports how long step takes.
func measure(b *testing.B, unit string, step func()) {
	began := time.Now()
	step()
	b.ReportMetric(time.Since(began).Seconds(), unit)
	b.ReportMetric(0, "ns/op")
}

// warn broadcasts a warning, and waits until it is in what delivered returns.
func (r *rig) warn(delivered func() string) {
	text := fmt.Sprint("Warning ", r.code, ".")
	r.Send(r.modem, r.pages(extreme, text)...)
	testbed.Eventually(r.T, "the warning", func() bool { return strings.Contains(delivered(), text) })
}

func (m *server) onMessages() string { return m.watcher.payloads("messages") }

// startBehind starts a relay, and waits until it has connected through l.
func startBehind(b *testing.B, l *link, more ...string) (*rig, *server) {
	r := startRig(b, configuration)
	broker := r.startMosquitto(anonymous)
	r.startRelay(append(more, "--mqtt", broker.behind(l).url())...)
	broker.waitHealth(`"Listening":true`)
	time.Sleep(l.roundTrip) // for the broker's answers to arrive
	return r, broker
}

func BenchmarkLesserHooksHang(b *testing.B) {
	r := startRig(b, configuration)
	r.startRelay("--exec", r.hook(hangUnlessExtreme))
	r.broadcast(amber, "hangs")
	r.broadcast(severe, "hangs too")
	measure(b, "s(goal:1)", func() { r.warn(func() string { return strings.Join(r.lines("hooked"), "") }) })
}

// fillInbox stores that many messages, of which every nth is a warning.
func fillInbox(b *testing.B, count, nth int) *rig {
	const codes = 1000
	toml := "[storage]\ninbox_pages = 200000\n[defaults]\nactive = true\n"
	for channel := range count/codes + 1 {
		toml += fmt.Sprintf("[[defaults.channel]]\nchannel = %d\n", 100+channel)
	}
	r := startRig(b, toml)
	for i := range count {
		channel, text := pdu.Channel(100+i/codes), fmt.Sprint("Stored message ", i)
		code := pdu.Code(i % codes)
		if i%nth == nth-1 {
			channel, code = severe, pdu.Code(i/nth%codes)
		}
		r.Send(r.modem, testbed.Pages(b, channel, code, text)...)
		if i%codes == codes-1 {
			testbed.Eventually(b, "the daemon to keep up", func() bool {
				last, err := r.Client().ListMessages(b.Context(), dbusapi.Filter{Newest: true, Limit: 1})
				return err == nil && len(last) == 1 && last[0].Text == text
			})
		}
	}
	return r
}

func peakMegabytes(b *testing.B, p *testbed.Process) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Cmd.Process.Pid))
	testbed.Check(b, err)
	kilobytes, err := strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]))
	testbed.Check(b, err)
	return float64(kilobytes) / 1024
}

func BenchmarkStartWith100000Stored(b *testing.B) {
	r := fillInbox(b, 100_000, 20)
	broker := r.startMosquitto(anonymous)
	var peak float64
	for _, unit := range []string{"s-first(goal:1)", "s-again(goal:1)"} {
		var relay *testbed.Process
		measure(b, unit, func() {
			relay = r.startRelay("--mqtt", broker.url(), "--cap", "--exec", r.recorder())
			r.warn(broker.onMessages)
		})
		peak = max(peak, peakMegabytes(b, relay))
		relay.Stop()
	}
	b.ReportMetric(peak, "MB(goal:30)")
}

func Benchmark250Queued(b *testing.B) {
	r, broker := startBehind(b, &link{roundTrip: mobileRoundTrip})
	var texts []string
	measure(b, "s(goal:3)", func() {
		for i := range 250 {
			texts = append(texts, fmt.Sprint("Queued ", i))
			r.Send(r.modem, r.pages(district, texts[i])...)
		}
		texts = append(texts, fmt.Sprint("Warning ", r.code, "."))
		r.warn(broker.onMessages)
	})
	r.await(broker.messages, texts...)
}

func BenchmarkDeadLink(b *testing.B) {
	l := &link{roundTrip: mobileRoundTrip}
	r, broker := startBehind(b, l)
	l.die()
	measure(b, "s(goal:6)", func() { r.warn(broker.onMessages) })
}

func BenchmarkRoundTripOf3s(b *testing.B) {
	l := &link{roundTrip: 3 * time.Second}
	r, broker := startBehind(b, l)
	measure(b, "s", func() { r.warn(broker.onMessages) })
	for range 4 {
		r.warn(broker.onMessages)
	}
	b.ReportMetric(float64(l.connections.Load()), "connections(goal:1)")
}

func BenchmarkHangUpOnCAP(b *testing.B) {
	l := &link{roundTrip: mobileRoundTrip}
	l.forbid("cap")
	r, broker := startBehind(b, l, "--cap")
	measure(b, "s-health", func() {
		measure(b, "s-first(goal:2)", func() { r.warn(broker.onMessages) })
		measure(b, "s-second(goal:2)", func() { r.warn(broker.onMessages) })
		broker.waitHealth("relay-refused-cap")
	})
}

func BenchmarkHungDaemon(b *testing.B) {
	r, broker := startBehind(b, &link{})
	testbed.Check(b, r.daemon.Cmd.Process.Signal(syscall.SIGSTOP))
	defer r.daemon.Kill()
	measure(b, "s(goal:30)", func() {
		testbed.Eventually(b, "the relay to notice", func() bool { return strings.Contains(broker.watcher.payloads("health"), "hung") })
	})
}
