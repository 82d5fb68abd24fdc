package tests

import (
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"cbd/dbusapi"
	"cbd/internal/simulator/modemsim"
	"cbd/internal/simulator/testbed"
	"cbd/pdu"
)

// expectIn checks that text holds each of wants, whatever the spacing.
func expectIn(t testing.TB, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

func jsonLines[T any](t testing.TB, text string) (values []T) {
	t.Helper()
	for line := range strings.Lines(text) {
		var value T
		testbed.Check(t, json.Unmarshal([]byte(line), &value))
		values = append(values, value)
	}
	return values
}

func TestSettingsFromTheCommandLine(t *testing.T) {
	t.Parallel()
	b, m, _ := testbed.Running(t, "")
	m.SetCell(cell("26201", 0xabc))
	waitCell(b, cell("26201", 0xabc))
	for _, command := range []string{
		"on", "set languages DE,en", "set ToneVolume 30", "set tone-enabled off", "set level.test on", "set level.amber off",
		"channels add 20-22,50", "channels add 7 Tides --display direct --off", "channels off 21", "channels remove 22-30",
		"channels label 20 Clinics", "channels display 50 background", "set position 52.5,13.4,10",
	} {
		b.Run(0, strings.Fields(command)...)
	}
	expectIn(t, b.Run(0, "status").Stdout(), "State: listening", "Country: DE", "Ordinary messages: on", "Languages: de, en",
		"Tone: off, default, volume 30", "cell ABC", "presidential always on 919,4370,4383", "amber off", "test on")
	if got := jsonLines[dbusapi.Properties](t, b.Run(0, "status", "--json").Stdout()); got[0].ToneVolume != 30 {
		t.Errorf("got %+v", got)
	}
	testbed.Eventually(t, "the channels to be on the card", func() bool {
		const want = "CHANNEL STATE DISPLAY SIM LABEL 7 off direct no Tides 20 on prompt yes Clinics 21 off prompt no 50 on background yes District"
		return strings.Join(strings.Fields(b.Run(0, "channels").Stdout()), " ") == want
	})
	expectIn(t, b.Run(1, "set", "level.presidential", "off").Stderr(), "cannot be switched off")
	expectIn(t, b.Run(1, "channels", "off", "99").Stderr(), "not on the list")

	b.Run(0, "channels", "on", "0")
	b.Send(m, testbed.Pages(t, 0, 682, "EI1\r\n20 Clinics\r\na Sport\r\na201 Football\r\n")...)
	testbed.Eventually(t, "the index", func() bool { return strings.Contains(b.Run(0, "index").Stdout(), "Football") })
	expectIn(t, b.Run(0, "index").Stdout(), "20 on Clinics", "201 off Sport Football")
}

func TestMessagesFromTheCommandLine(t *testing.T) {
	t.Parallel()
	b, m, _ := testbed.Running(t, weatherOn)
	watch := b.Start("watch", "--events")
	watch.WaitOutput("Watching")
	const hostile = "'); DROP TABLE messages; --\u202e\r#9 WARNING"
	b.Send(m, encode(t, pdu.Header{Channel: 40, Serial: 0x4000, Coding: 0x48}, "\x1b[2J\u009b"+hostile)...)
	watch.WaitOutput("  | #9 WARNING")

	shown := watch.Stdout() + b.Run(0, "list").Stdout() + b.Run(0, "show", "1").Stdout()
	if strings.ContainsAny(shown, "\x1b\u009b\u202e\r") || strings.Contains(shown, "\n#9") {
		t.Errorf("the text could drive a terminal: %q", shown)
	}
	line := b.Run(0, "show", "1", "--json").Stdout()
	if got := jsonLines[dbusapi.Message](t, line)[0]; !strings.HasSuffix(got.Text, hostile) || time.Since(got.Received) > time.Hour {
		t.Errorf("got %+v", got)
	}

	b.Run(0, "ack", "1")
	b.Run(0, "save", "1")
	expectIn(t, b.Run(0, "list", "--store", "saved").Stdout(), "40 normal saved")
	expectIn(t, b.Run(0, "list", "--channel", "0").Stdout(), "No messages.")
	b.Run(0, "delete", "1")
	watch.WaitOutput("Removed: #1 (deleted)")
	expectIn(t, watch.Stdout(), "Changed (read): #1", "Changed (saved): #1")
	expectIn(t, b.Run(1, "show", "1").Stderr(), "there is no message 1")
	watch.Stop()
}

func TestWrongUsageIsStatus2(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	for _, command := range []string{
		"fly", "status --colour", "status extra", "show", "show x", "set volume", "set colour red", "set tone-volume 101",
		"channels add 1000", "channels add 5-1", "channels fly", "channels display 1 loud", "list --bus nowhere",
		"list --kind loud", "watch --subscribe x", "decode a b",
	} {
		expectIn(t, b.Run(2, strings.Fields(command)...).Stderr(), "--help")
	}
}

func TestWithNoDaemonAClientSaysHowToStartIt(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	for _, command := range []string{"status", "on", "channels", "list", "show 1", "watch", "list --bus unix:path=" + b.Dir + "/none"} {
		expectIn(t, b.Run(1, strings.Fields(command)...).Stderr(), "daemon is not running", "cbd run")
	}
}

func TestABadConfigurationStopsStartUp(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	b.Configure("[storage]\ninbox_page = 5\n")
	expectIn(t, b.Run(1, b.DaemonArgs()...).Stderr(), "cbd.toml:2", "inbox_pages")
}

func TestTheTraceCanBeDecodedAndHidesTheCard(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	const iccid = "8988211000000123456"
	m := b.Modem(modemsim.Options{Card: modemsim.NewCard(modemsim.CardOptions{ICCID: iccid})})
	daemon := b.StartDaemon("--trace", b.Dir+"/trace")
	waitStatus(b, "the card", func(s dbusapi.Status) bool { return len(s.Modems) > 0 && s.Modems[0].Card == iccid })
	b.Send(m, testbed.Pages(t, 4370, 1, "traced")...)
	b.WaitMessage("traced")
	daemon.Stop()

	expectIn(t, b.Run(0, "decode", b.Dir+"/trace").Stdout(), "| traced")
	trace, err := os.ReadFile(b.Dir + "/trace")
	testbed.Check(t, err)
	if text := string(trace); !strings.Contains(text, "AT+CSCB") || strings.Contains(text, "8988211") || strings.Contains(text, "98881201") {
		t.Errorf("the trace is:\n%s", text)
	}
}

func TestSimulateAsAShellAuthorWould(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	link := b.Dir + "/simulated"
	b.StartDaemon("--modem", link)
	signals := b.Record()
	simulate := exec.Command(testbed.Binary(t), "simulate", "--link", link, "--stay")
	simulate.Stdin = strings.NewReader("wait\nsend 4370 Flood\n")
	b.StartCommand(simulate)
	signals.Expect("Flood")
}
