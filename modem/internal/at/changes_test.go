package at_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"cbd/internal/simulator/modemsim"
	"cbd/modem/internal/modemtest"
	"cbd/modem/internal/source"
)

// awaitSetUp waits until the modem would deliver a warning.
func awaitSetUp(b *modemtest.Bench) {
	b.T.Helper()
	ctx, cancel := context.WithTimeout(b.T.Context(), modemtest.Deadline)
	defer cancel()
	modemtest.Must(b.T, b.Sim.WaitFor(ctx, 4370))
}

// awaitQuiet returns how many commands have been sent once no more come.
func awaitQuiet(b *modemtest.Bench) (sent int) {
	for sent = -1; sent != b.Sent("AT"); time.Sleep(100 * time.Millisecond) {
		sent = b.Sent("AT")
	}
	return sent
}

func TestH2RestartsWithUnknownBanners(t *testing.T) {
	eachPersonality(t, func(t *testing.T, personality string) {
		b := listening(t, modemsim.Options{Personality: personality}, modemtest.NeverRetry, modemtest.NeverRecheck)
		for _, banner := range []string{"+KSUP: 0", "+MATREADY", `"\xfe\x01\xffRDY"`, "~~RDY", "AT command ready", "+KSUP: 0", "OK", "Boot v1.2"} {
			b.AwaitAnother(source.Checked, func() { b.Do("reboot " + banner) })
			awaitSetUp(b)
			b.Hears("After " + strings.Trim(banner, `"`))
			if !b.Sim.ReportsCells() {
				t.Fatalf("after %s the modem reports no cells", banner)
			}
		}
	})
}

func TestH2AnEchoHasTheSetUpChecked(t *testing.T) {
	b := listening(t, modemsim.Options{}, modemtest.NeverRetry)
	b.Sim.Reboot() // without a word
	_, err := b.Pool.Command(t.Context(), b.Name, "AT+CGSN")
	modemtest.Must(t, err)
	awaitSetUp(b)
	b.Hears("After the echo")
}

func TestH2ANewChannelHasTheWholeSetUpChecked(t *testing.T) {
	eachPersonality(t, func(t *testing.T, personality string) {
		b := listening(t, modemsim.Options{Personality: personality, StubbornEcho: true}, modemtest.NeverRetry)
		b.Sim.ForgetSettings()
		b.Pool.Select(b.Name, modemtest.Selection(t, "4370", "51"))
		b.AwaitStatus("the new list", func(s *source.Status) bool { return s.Selected.String() == "51,4370" })
		b.Hears("With the new channel")
	})
}

func TestH2ChatterCausesFewChecksAndHidesNoRestart(t *testing.T) {
	b := listening(t, modemsim.Options{}, modemtest.NeverRetry, modemtest.NeverRecheck)
	awaitQuiet(b) // the first set-up may still be under way
	before := b.Sent("AT+CNMI?")
	for i := range 200 {
		b.Do(fmt.Sprint("raw ^RSSI: ", i))
		time.Sleep(time.Millisecond)
	}
	awaitQuiet(b)
	if checks := b.Sent("AT+CNMI?") - before; checks == 0 || checks > 3 {
		t.Errorf("%d checks", checks)
	}
	if b.Hears("After the chatter"); len(b.Events(source.Checked)) > 2 {
		t.Error("the card was read after every check")
	}
	b.Do("reboot +KSUP: 0")
	awaitSetUp(b)
}

func TestH2AModemThatKeepsNamingItsCardIsSetUpSeldom(t *testing.T) {
	b := listening(t, modemsim.Options{}, modemtest.NeverRecheck)
	for range 100 {
		b.Do("raw +CPIN: READY")
	}
	b.Hears("After the chatter")
	if n := len(b.Events(source.CardChanged)); n == 0 || n > 11 {
		t.Errorf("%d card events", n)
	}
}

func TestH2AnIdleModemIsLeftAlone(t *testing.T) {
	eachPersonality(t, func(t *testing.T, personality string) {
		b := listening(t, modemsim.Options{Personality: personality, StubbornEcho: true, Interrupt: true}, modemtest.NeverRecheck)
		b.Check() // which ends the first set-up, and the writing of the list
		checks := b.Sent("AT+CMGF?")
		b.Do("raw RING", `raw +CMTI: "SM",1`)
		b.Hears("No sign of change")
		awaitQuiet(b)
		if b.Sent("AT+CMGF?") > checks {
			t.Errorf("it was checked: %q", b.Sim.Commands())
		}
	})
}

func TestH3ACheckThatIsWaitingRunsBeforeSleep(t *testing.T) {
	b := listening(t, modemsim.Options{}, modemtest.NeverRetry, modemtest.NeverRecheck)
	for checks := b.Sent("AT+CNMI?"); b.Sent("AT+CNMI?") < checks+3; awaitQuiet(b) {
		b.Do("raw +KSUP: 0") // until it has used up its share of the allowance
	}
	b.Do("reboot +KSUP: 0", `raw "+CBM: 7\r\n001011120F1141"`) // the page shows that the banner has been read
	b.Await("the page", func() bool { return len(b.Events(source.PageHeard)) > 0 })
	modemtest.Must(t, b.Pool.(pool).PrepareSleep(t.Context()))
	if sent := b.Sent("AT"); !b.Sim.Accepts(4370) || b.Sim.ReportsCells() || awaitQuiet(b) != sent {
		t.Errorf("it sleeps after %q", b.Sim.Commands())
	}
}

func TestH2ARestartIntoFlightMode(t *testing.T) {
	for _, banner := range []string{"", "+KSUP: 0"} {
		b := listening(t, modemsim.Options{Personality: "quectel-eg25"}, modemtest.NeverRetry)
		b.Do("reboot radio=off " + banner)
		b.AwaitState(source.Failed, "radio-off")
		b.Do("radio on")
		b.AwaitState(source.Listening)
		b.Hears("Landed")
	}
}

func TestH2ACardSwapInTheMakersWords(t *testing.T) {
	for _, line := range []string{"+UUSIMSTAT: 1", "SIM CHANGED"} {
		b := listening(t, modemsim.Options{}, modemtest.NeverRecheck)
		b.Do("quirk card-line " + line)
		for range 8 { // more than the allowance for false alarms
			b.AwaitAnother(source.Checked, func() { b.Do("card swap") }) // which has the card read again
			_, err := b.Pool.Command(t.Context(), b.Name, "AT+CRSM=176,12258,0,0,10")
			modemtest.Must(t, err)
		}
	}
}

func TestH1ModemsThatSleepThroughBroadcasts(t *testing.T) {
	for quirk, code := range map[string]string{"nb-iot": "narrowband", "psm": "power-saving", "edrx": "extended-sleep"} {
		b := listening(t, modemsim.Options{})
		b.Do("quirk " + quirk + " on")
		b.Pool.Check()
		b.AwaitState(source.Listening, code)
		b.Do("quirk " + quirk + " off")
		b.Pool.Check()
		b.AwaitState(source.Listening)
	}
}

func TestH1RadioStatesThatOneReplyAloneShows(t *testing.T) {
	for _, c := range []struct{ command, reply, code string }{
		{"AT+COPS?", `+COPS: 0,0,"Name",9`, "narrowband"},
		{"AT+CEREG?", `+CEREG: 4,5,"1A2B","00C0FFEE",9,,,"00000001","00100001"`, "narrowband"},
		{"AT+CEDRXS?", "+CEDRXS: 0\r\n+CEDRXS: 4,\"0101\"", "extended-sleep"},
		{"AT+CEDRXRDP", `+CEDRXRDP: 4,"0101","",""`, ""},
		{"AT+CFUN?", "+CFUN: 0", "radio-off"},
		{"AT+CFUN?", "+CFUN: 5", ""},
	} {
		list := new(oddList)
		b, _ := attachScript(t, func(command string) string {
			if command == c.command {
				return c.reply + "\r\n\r\nOK"
			}
			return list.answer(command)
		}, modemtest.Usual(t))
		status := b.AwaitStatus("a list", func(s *source.Status) bool { return len(s.Selected) > 0 })
		var codes string
		for _, p := range status.Problems {
			codes += p.Code
		}
		if codes != c.code {
			t.Errorf("%s: got %q, want %q", c.reply, codes, c.code)
		}
	}
}

func TestAListInBracketsIsAList(t *testing.T) {
	b := listening(t, modemsim.Options{Personality: "sim7600"})
	b.Do("quirk brackets on", "forget")
	if b.Check(); len(b.Status[b.Name].Problems) > 0 || !slices.Equal(b.Status[b.Name].Selected, b.Sim.Channels()) {
		t.Errorf("status %+v", b.Status[b.Name])
	}
	b.Hears("In brackets")
}

func TestAStoredBroadcastIsReadAgain(t *testing.T) {
	b := listening(t, modemsim.Options{Personality: "cbmi-only"}, modemtest.Hurry)
	b.Do("quirk refuse-reads 1")
	b.Hears("At the second try")
	b.Check()
	for _, event := range b.Events(source.StatusChanged) {
		if len(event.Status.Problems) > 0 {
			t.Errorf("status %+v", event.Status)
		}
	}

	b.Do("quirk refuse-reads always")
	page := modemtest.Warning(t, "At last")[0]
	b.Sim.Broadcast(page)
	b.AwaitState(source.Listening, "stored-unread")
	b.Do("quirk refuse-reads 0")
	b.ExpectPages(page)
	if b.AwaitState(source.Listening); b.Sim.Stored() != 0 || b.Sim.ReadStorage() != "SM" {
		t.Errorf("%d pages are left, and SMS is read from %s", b.Sim.Stored(), b.Sim.ReadStorage())
	}
}

func TestUnannouncedBroadcastsThatCannotBeReadAreAProblem(t *testing.T) {
	b := listening(t, modemsim.Options{Personality: "cbmi-only"}, modemtest.Hurry)
	_, err := b.Pool.Command(t.Context(), b.Name, "AT+CNMI=0,0,1,0,1") // holds +CBMI back, then discards it
	modemtest.Must(t, err)
	page := modemtest.Warning(t, "Unannounced")[0]
	b.Do("quirk refuse-reads always")
	b.Sim.Broadcast(page)
	b.Pool.Check()
	b.AwaitState(source.Listening, "stored-unread")
	b.Do("quirk refuse-reads 0")
	b.ExpectPages(page)
	b.AwaitState(source.Listening)
}

func TestOneSlotThatNeverReadsIsGivenUpOnceOthersDo(t *testing.T) {
	list, page := new(oddList), modemtest.Warning(t, "In another slot")[0]
	var deletedUnread atomic.Bool
	m := startScript(t, func(command string) string {
		switch command {
		case "AT+CPMS?":
			return "+CPMS: \"SM\",0,9\r\nOK"
		case `AT+CPMS="BM"`, `AT+CPMS="SM"`, "AT+CMGD=2":
			return "OK"
		case "AT+CMGD=1":
			deletedUnread.Store(true)
		case "AT+CMGR=1":
			return "+CMS ERROR: 321"
		case "AT+CMGR=2":
			return fmt.Sprintf("+CMGR: 0,,88\r\n%X\r\nOK", page.Bytes())
		}
		return list.answer(command)
	})
	b := startBench(t, modemtest.Sandbox(t.TempDir(), m.slave.Name()), modemtest.Hurry)
	b.Pool.Select(b.Name, modemtest.Usual(t))
	b.AwaitState(source.Listening)
	fmt.Fprint(m.master, "\r\n+CBMI: \"BM\",1\r\n")
	b.AwaitState(source.Listening, "stored-unread")
	fmt.Fprint(m.master, "\r\n+CBMI: \"BM\",2\r\n")
	b.ExpectPages(page)
	if b.AwaitState(source.Listening); b.Pool.Counters(b.Name).BadLines != 1 || deletedUnread.Load() {
		t.Errorf("counters %+v, deleted unread: %t", b.Pool.Counters(b.Name), deletedUnread.Load())
	}
}
