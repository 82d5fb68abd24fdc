package modem_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"cbd/internal/simulator/modemsim"
	"cbd/modem"
	"cbd/pdu"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestBadConfigurations(t *testing.T) {
	dir := t.TempDir()
	sim := startSim(t, modemsim.Options{})
	for want, config := range map[string]modem.Config{
		"no modem source":     {},
		"given twice":         {Sources: []string{"auto", "auto"}},
		"the same device":     {Sources: []string{sim.Path(), sim.Device()}},
		"is not a path":       {Sources: []string{"modemmanger"}},
		"not a serial device": {Sources: []string{dir}},
		"cannot be shown":     {Sources: []string{dir + "/a\x1b"}},
		"baud rate":           {Sources: []string{sim.Path()}, Baud: -1},
		"flow control":        {Sources: []string{sim.Path()}, FlowControl: 9},
		"negative":            {Sources: []string{sim.Path()}, CheckInterval: -1},
	} {
		if _, err := modem.NewPool(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestStartingUntilTheFirstSelection(t *testing.T) {
	sim := startSim(t, modemsim.Options{})
	b := startBench(t, sandbox(t.TempDir(), sim.Path()))
	b.awaitStatus("commands", func(s *modem.Status) bool { return s.Commands })
	b.check()
	if status := b.status[b.name]; status.State != modem.Starting || status.Model != "cbd Simulated modem" {
		t.Errorf("status %+v", status)
	}
	b.pool.Select(b.name, nil)
	b.awaitState(modem.Off)
}

func TestAbsentAtStartBehindLinksAndMissingDirectories(t *testing.T) {
	root := t.TempDir()
	link := filepath.Join(root, "serial", "by-id", "modem")
	b := startBench(t, sandbox(root, link), (*modem.Pool).NeverRetry)
	b.pool.Select(b.name, usual(t))
	b.awaitState(modem.Absent, "port-absent")
	if _, err := b.pool.Command(t.Context(), b.name, "AT"); err == nil {
		t.Error("an absent modem took a command")
	}

	must(t, os.MkdirAll(filepath.Dir(link), 0o755))
	must(t, os.Symlink("../../nodes/tty", link))
	must(t, os.Mkdir(filepath.Join(root, "nodes"), 0o755))
	node := filepath.Join(root, "nodes", "tty")
	must(t, os.WriteFile(node, nil, 0o600))
	b.awaitState(modem.Failed, "port-invalid")
	must(t, os.Remove(node))
	b.sim = startSim(t, modemsim.Options{Link: node})
	b.awaitState(modem.Listening)
	b.hears("Here at last")
}

func TestUnpluggedAndBack(t *testing.T) {
	b := listening(t, modemsim.Options{})
	for range 4 {
		b.sim.Unplug()
		b.awaitState(modem.Absent, "port-absent")
		must(t, b.sim.Plug())
		b.awaitState(modem.Listening)
		b.hears("Back again")
	}
	if n := b.pool.Counters(b.name).Reconnects; n < 4 {
		t.Errorf("%d reconnects", n)
	}
}

func TestRebootOnTheSamePort(t *testing.T) {
	for _, personality := range []string{"quectel-eg25", "sim7600", "sim800", "cinterion", "huawei", "intel-xmm", "mediatek"} {
		b := listening(t, modemsim.Options{Personality: personality}, (*modem.Pool).NeverRetry)
		b.awaitAnother(modem.CardChanged, b.sim.Reboot)
		ctx, cancel := context.WithTimeout(t.Context(), deadline)
		must(t, b.sim.WaitFor(ctx, 4370))
		cancel()
		b.hears("After the reboot of " + personality)
		moved := b.sim.Cell()
		moved.ID++
		b.sim.SetCell(moved)
		b.awaitCell(moved)
	}
}

func TestSettingsSilentlyLost(t *testing.T) {
	eachPersonality(t, func(t *testing.T, personality string) {
		b := listening(t, modemsim.Options{Personality: personality})
		b.sim.ForgetSettings()
		b.check()
		b.hears("Found at the check")
		if b.pool.Counters(b.name).Repairs == 0 {
			t.Error("the repair was not counted")
		}
	})
}

func TestTheCheckIsPeriodic(t *testing.T) {
	sim := startSim(t, modemsim.Options{})
	config := sandbox(t.TempDir(), sim.Path())
	config.CheckInterval = 20 * time.Millisecond
	b := startBench(t, config)
	b.await("three checks", func() bool { return len(b.events(modem.Checked)) >= 3 })
}

func TestPagesFlowWhileTheModemDoesNotAnswer(t *testing.T) {
	b := listening(t, modemsim.Options{}, (*modem.Pool).Hurry)
	b.sim.Hang(true)
	b.pool.Check()
	page := warning(t, "Through a hang")[0]
	b.sim.WriteRaw([]byte(wire(page)))
	b.expectPages(page)
	if b.awaitState(modem.Failed, "no-answer").Commands {
		t.Error("a silent modem is said to take commands")
	}
	b.sim.WriteRaw([]byte(wire(page)))
	b.expectPages(page)

	b.sim.ForgetSettings()
	b.sim.Hang(false)
	b.awaitState(modem.Listening)
	b.hears("Recovered")
}

func TestACardThatIsNotReady(t *testing.T) {
	for state, code := range map[modemsim.CardState]string{
		modemsim.CardBusy: "card-busy", modemsim.CardLocked: "card-locked", modemsim.CardAbsent: "card-absent",
	} {
		sim := startSim(t, modemsim.Options{Personality: "sim7600", CardState: state, NeedsCard: true})
		b := attach(t, sim, (*modem.Pool).NeverRetry)
		if !b.awaitState(modem.Failed, code).Commands {
			t.Error("a modem that answers is said to take no commands")
		}
		b.awaitAnother(modem.CardChanged, func() { sim.SetCardState(modemsim.CardReady) })
		b.awaitState(modem.Listening)
		b.hears("The card is ready")
	}
}

func TestC8ReceptionNeedsNoCardOrRegistration(t *testing.T) {
	b := attach(t, startSim(t, modemsim.Options{CardState: modemsim.CardAbsent}))
	b.awaitState(modem.Listening, "no-network")
	b.hears("In limited service")
}

func TestR7LosingCoverageIsNoChangeOfCell(t *testing.T) {
	b := listening(t, modemsim.Options{})
	home := b.sim.Cell()
	b.awaitCell(home)
	before := len(b.events(modem.CellChanged))
	b.sim.LoseCoverage()
	b.awaitState(modem.Listening, "no-network")
	b.check()
	if cells := b.events(modem.CellChanged); len(cells) != before {
		t.Fatalf("got %+v", cells[before:])
	}

	// Across a border the same numbers name another place.
	abroad := home
	abroad.Network = "20801"
	b.sim.SetRoaming(true)
	b.sim.SetCell(abroad)
	b.hears("Bienvenue")
	b.awaitCell(abroad)
	cells := b.events(modem.CellChanged)[before:]
	if len(cells) != 2 || cells[0].Cell.Network != "" || cells[1].Roaming != modem.Visiting {
		t.Errorf("got %+v", cells)
	}
	b.awaitState(modem.Listening)
}

func TestFlightModeIsReported(t *testing.T) {
	b := listening(t, modemsim.Options{})
	b.sim.SetRadio(false)
	b.awaitState(modem.Failed, "radio-off")
	b.sim.SetRadio(true)
	b.awaitState(modem.Listening)
}

func TestBadInputIsCountedAndSkipped(t *testing.T) {
	sim := startSim(t, modemsim.Options{})
	var log bytes.Buffer
	config := sandbox(t.TempDir(), sim.Path())
	config.Log = slog.New(slog.NewTextHandler(&log, nil))
	b := startBench(t, config)
	b.sim = sim
	b.pool.Select(b.name, usual(t))
	b.awaitState(modem.Listening)

	bad := []string{"+CBM: 88\r\nXYZ", "+CBM: 88\r\n001011120F11AA", "+CBM: 2\r\n0010", "+CBM: x", "+CBM: 88", "+CBMI: 1",
		"+ETWS: 1,2", strings.Repeat("A", 1<<20)}
	for i, input := range slices.Repeat(bad, 2) {
		sim.WriteRaw([]byte("\r\n" + input + "\r\n"))
		b.hears("After bad input")
		if n := b.pool.Counters(b.name).BadLines; n != uint64(i+1) {
			t.Fatalf("%d bad lines after %.30q, want %d", n, input, i+1)
		}
	}
	noise := make([]byte, 1<<18)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(noise)
	sim.WriteRaw(noise)
	b.hears("After noise")
	b.stop()
	if n := strings.Count(log.String(), "skipped"); n == 0 || n > 10 {
		t.Errorf("%d lines were logged", n)
	}
}

func TestASlowConsumerLosesNothing(t *testing.T) {
	b := listening(t, modemsim.Options{}, (*modem.Pool).Hurry)
	var pages []pdu.Page
	for i := range 1000 {
		pages = append(pages, warning(t, fmt.Sprint("Page ", i))...)
	}
	sent := make(chan int)
	go func() { sent <- b.sim.Broadcast(pages...) }()
	for len(b.pool.Events()) < cap(b.pool.Events()) {
		time.Sleep(time.Millisecond)
	}
	b.pool.Check()
	time.Sleep(time.Second) // longer than a command may take
	b.await("the check and the pages", func() bool { return len(b.seen) > len(pages) })
	b.expectPages(pages...)
	if n := <-sent; n != len(pages) {
		t.Errorf("the modem sent %d pages", n)
	}
	for _, event := range b.events(modem.StatusChanged) {
		if event.Status.State == modem.Failed {
			t.Errorf("the modem was blamed: %+v", event.Status)
		}
	}
}

func TestCommand(t *testing.T) {
	b := listening(t, modemsim.Options{StubbornEcho: true, SplitSeed: 3, Interrupt: true})
	for i := range 20 {
		page := warning(t, fmt.Sprint("Inside a reply ", i))[0]
		b.sim.BroadcastInReply(page)
		lines, err := b.pool.Command(t.Context(), b.name, "AT+CGSN")
		if err != nil || !slices.Equal(lines, []string{b.sim.IMEI()}) {
			t.Fatalf("got %q, %v", lines, err)
		}
		b.expectPages(page)
	}

	lines, err := b.pool.Command(t.Context(), b.name, "AT+CPIN?")
	if b.check(); err != nil || !slices.Equal(lines, []string{"+CPIN: READY"}) || len(b.events(modem.CardChanged)) > 0 {
		t.Errorf("got %q, %v and %d card events", lines, err, len(b.events(modem.CardChanged)))
	}

	var refusal interface{ Refused() bool }
	_, err = b.pool.Command(t.Context(), b.name, "AT+COPS=2")
	if !errors.As(err, &refusal) || !refusal.Refused() || !strings.Contains(err.Error(), "+CME ERROR: 3") {
		t.Errorf("got %v", err)
	}

	before := len(b.sim.Commands())
	for _, line := range []string{"AT\rAT+CGSN", "AT\x1a", "+CGSN", "AT" + strings.Repeat("E", 2000)} {
		if _, err := b.pool.Command(t.Context(), b.name, line); err == nil || errors.As(err, &refusal) {
			t.Errorf("%.20q: got %v", line, err)
		}
	}
	if _, err := b.pool.Command(t.Context(), "other", "AT"); err == nil || len(b.sim.Commands()) != before {
		t.Errorf("got %v, and the modem got %q", err, b.sim.Commands()[before:])
	}
}

func TestALateReplyIsNotTheNextCommands(t *testing.T) {
	b := listening(t, modemsim.Options{}, (*modem.Pool).Hurry)
	b.sim.OnCardCommand(func(step modemsim.CardStep) {
		for step.Done && b.pool.Counters(b.name).Timeouts == 0 {
			time.Sleep(200 * time.Millisecond)
		}
	})
	if lines, err := b.pool.Command(t.Context(), b.name, "AT+CRSM=176,12258,0,0,10"); err == nil {
		t.Fatalf("got %q", lines)
	}
	b.check()
	b.awaitState(modem.Listening)
	lines, err := b.pool.Command(t.Context(), b.name, "AT+CRSM=176,28485,0,0,2")
	if err != nil || !slices.Equal(lines, []string{`+CRSM: 144,0,"FFFF"`}) {
		t.Errorf("got %q, %v", lines, err)
	}
}

func TestTwoDaemonsDoNotShareAPort(t *testing.T) {
	first := listening(t, modemsim.Options{})
	second := attach(t, first.sim)
	second.awaitState(modem.Failed, "port-busy")
	first.hears("For the first alone")
	first.stop()
	second.awaitState(modem.Listening)
}

func TestSeveralModems(t *testing.T) {
	sims := []*modemsim.Modem{startSim(t, modemsim.Options{}), startSim(t, modemsim.Options{Personality: "sim800"})}
	b := startBench(t, sandbox(t.TempDir(), sims[0].Path(), sims[1].Path()))
	for _, b.sim = range sims {
		b.name = modem.Name(b.sim.Path())
		b.pool.Select(b.name, usual(t))
		b.awaitState(modem.Listening)
		b.hears("Each by its name")
		if got := b.events(modem.PageHeard)[b.pages-1].Modem; got != b.name {
			t.Errorf("the page of %s came from %s", b.name, got)
		}
		b.sim.Hang(true)
		b.pool.Check()
	}
}
