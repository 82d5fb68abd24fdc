package at_test

import (
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cbd/internal/simulator/modemsim"
	"cbd/modem/internal/modemtest"
	"cbd/modem/internal/source"
)

func traced(t *testing.T, opts modemsim.Options, trace io.Writer) *modemtest.Bench {
	t.Helper()
	opts.Link = filepath.Join(t.TempDir(), "my modem")
	config := modemtest.Sandbox(t.TempDir(), opts.Link)
	config.Trace = trace
	sim := modemtest.StartSim(t, opts)
	b := startBench(t, config)
	b.Sim = sim
	b.Pool.Select(b.Name, modemtest.Usual(t))
	b.AwaitState(source.Listening)
	return b
}

func TestTheTraceMasksWhatIsPersonal(t *testing.T) {
	var trace modemtest.Buffer
	b := traced(t, modemsim.Options{StubbornEcho: true}, &trace)
	secrets := []string{"15550100", "dinner", "C8329BFD06", "4711"}
	for _, command := range []string{"AT+CGSN", "AT+CIMI", "AT+CRSM=176,12258,0,0,10"} {
		lines, err := b.Pool.Command(t.Context(), b.Name, command)
		modemtest.Must(t, err)
		secrets = append(secrets, lines[0][len(lines[0])-10:])
	}
	for _, command := range []string{`AT+CPIN="4711"`, "ATD15550100;", `AT+CRSM=214,28480,0,0,4,"15550100"`, "AT+CRSM=176,28485,0,0,2"} {
		_, _ = b.Pool.Command(t.Context(), b.Name, command) // only the trace matters
	}
	b.Sim.WriteRaw([]byte("\r\n+CLIP: \"+15550100\",145\r\n\r\n+CMT: ,5\r\nC8329BFD06\r\n\r\n+QIND: \x1b[2J\r\n" +
		"\r\n+CMT: \"+15550100\",,\"26/12/20\"\r\ndinner\r\nat 4711\r\n"))
	b.Hears("Last")
	b.Stop()

	format := regexp.MustCompile(`^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z \S+my\\x20modem ([<>#] [ -~]+)\n$`)
	var said strings.Builder
	for line := range strings.Lines(trace.String()) {
		match := format.FindStringSubmatch(line)
		if match == nil {
			t.Fatalf("malformed: %q", line)
		}
		said.WriteString(match[1] + "\n")
	}
	for _, secret := range secrets {
		if strings.Contains(said.String(), secret) {
			t.Errorf("the trace shows %s:\n%s", secret, &said)
		}
	}
	for _, useful := range []string{"> AT+CNMI=2,0,2,0,0\n", "< Simulated modem\n", "< +CRSM: 144,0,***\n", `< +CRSM: 144,0,"FFFF"`, `\x1b[2J`} {
		if !strings.Contains(said.String(), useful) {
			t.Errorf("the trace lacks %q:\n%s", useful, &said)
		}
	}
}

func TestEveryBroadcastIsTracedOnceInPDUMode(t *testing.T) {
	for _, personality := range []string{"standard", "text-only", "cbmi-only"} {
		var trace modemtest.Buffer
		b := traced(t, modemsim.Options{Personality: personality}, &trace)
		b.Hears("Traced")
		b.Stop()
		pair := regexp.MustCompile(fmt.Sprintf(`< \+CBM: 88\n\S+ \S+ < %X\n`, modemtest.Warning(t, "Traced")[0].Bytes()))
		got := trace.String()
		if !pair.MatchString(got) || strings.Count(got, "CBM:") != 1 || strings.Contains(got, "came by") == (personality == "standard") {
			t.Errorf("%s:\n%s", personality, got)
		}
	}
}
