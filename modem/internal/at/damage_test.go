package at_test

import (
	"fmt"
	"strings"
	"testing"

	"cbd/internal/simulator/modemsim"
	"cbd/modem/internal/at"
	"cbd/modem/internal/modemtest"
	"cbd/modem/internal/source"
	"cbd/pdu"
)

const longWarning = "Do not go outside. A cloud of toxic gas is moving towards the harbour and the old town. Close all windows and doors, and wait."

// partialText runs act and returns the next partial text, which must have only words of sent.
func partialText(b *modemtest.Bench, sent string, act func()) string {
	b.T.Helper()
	b.AwaitAnother(source.TextHeard, act)
	text := b.Seen[len(b.Seen)-1].Text
	for part := range strings.SplitSeq(text.Text, pdu.Gap) {
		if !strings.Contains(sent, part) || !text.Partial || text.Channel != 4370 || part == text.Text {
			b.T.Fatalf("for %q came %+v", sent, text)
		}
	}
	return text.Text
}

// expectText insists that the next page is one with the given text.
func expectText(b *modemtest.Bench, want string) {
	b.T.Helper()
	b.Await("a page", func() bool { return len(b.Events(source.PageHeard)) > b.Pages })
	if got := pdu.Decode([]pdu.Page{b.Events(source.PageHeard)[b.Pages].Page}).Text; got != want {
		b.T.Fatalf("got %q, want %q", got, want)
	}
	b.Pages++
}

func TestH2ALineThatLosesAnOctet(t *testing.T) {
	for _, personality := range []string{"standard", "cbmi-only"} {
		b := listening(t, modemsim.Options{Personality: personality}, modemtest.Hurry)
		for _, octet := range []string{"last", "30", "1"} {
			b.Do("quirk lose-octet " + octet)
			sent := strings.ReplaceAll(longWarning, " and ", " and "+octet+" ")
			got := partialText(b, sent, func() { b.Do("send 4370 " + sent) })
			if !strings.Contains(got, "towards the harbour") {
				t.Errorf("without octet %s came only %q", octet, got)
			}
			b.Await("an empty memory", func() bool { b.Check(); return b.Sim.Stored() == 0 })
		}
		b.AwaitState(source.Listening, "broadcasts-damaged")
		b.Pages = len(b.Events(source.PageHeard))
		b.Do("quirk lose-octet off")
		b.Hears("Mended")
		b.AwaitState(source.Listening)
	}
}

func TestH3ADamagedWarningWaitsForNoPageBeforeSleep(t *testing.T) {
	b := listening(t, modemsim.Options{})
	b.Do("quirk lose-octet 40", "send 4370 pages=1 "+longWarning, "quirk lose-octet off")
	b.Hears("The first has been read")
	modemtest.Must(t, b.Pool.(pool).PrepareSleep(t.Context()))
	if b.Hears("After it"); len(b.Events(source.TextHeard)) != 1 {
		t.Errorf("the texts are %+v", b.Events(source.TextHeard))
	}
}

func TestH2ALossInThePaddingLosesNoText(t *testing.T) {
	b := listening(t, modemsim.Options{})
	b.Do("quirk lose-octet last", "send 4370 Flood warning.")
	if expectText(b, "Flood warning."); b.Pool.Counters(b.Name).BadLines != 1 {
		t.Errorf("counters %+v", b.Pool.Counters(b.Name))
	}
}

func TestH2ARunOfUnreadableBroadcastsIsDeafness(t *testing.T) {
	b := listening(t, modemsim.Options{}, modemtest.Hurry)
	for _, input := range []string{`"+CBM: 88\r\n0010"`, "+CBM: x", "+CPNERU: 1", "+SPWRN: 2,2,0,0,0,0,00", "+ECBMWAC: 88"} {
		b.Do("raw "+input, "raw "+input, "raw "+input)
		b.AwaitState(source.Listening, "broadcasts-lost")
		for range 16 {
			b.Hears("Mended")
		}
		b.AwaitState(source.Listening)
	}
}

func TestH2AWarningWhoseHeaderLineIsLost(t *testing.T) {
	b := listening(t, modemsim.Options{})
	page := modemtest.Warning(t, "With no header")[0]
	for _, header := range []string{"", "+CB: 88\r\n", "+CBM 88\r\n", "+CBM: 8~\r\n", "+NEWREPORT: 1,"} {
		b.Sim.WriteRaw(fmt.Appendf(nil, "\r\n%s%X\r\n", header, page.Bytes()))
		b.ExpectPages(page)
	}
}

func TestAnSMSOnASharedPortInTextMode(t *testing.T) {
	for _, quirk := range []string{"no-sms-length off", "no-sms-length on"} {
		sim := modemtest.StartSim(t, modemsim.Options{Personality: "text-only"})
		_, err := sim.Do("quirk " + quirk)
		modemtest.Must(t, err)
		b := attach(t, sim)
		b.AwaitState(source.Listening)
		b.Do("quirk unpadded on")
		for _, sms := range []string{"sms", "sms See you at 8", `sms "one\r\n\r\ntwo"`} {
			const text = "Leave now.\r\n\r\n*URGENT: go uphill"
			b.Do(sms, fmt.Sprintf("send 4370 %q", text), sms, "send 4370 Second", "raw RING")
			expectText(b, text)
			expectText(b, "Second")
		}
	}
}

func TestX2UCS2UnpackedAsSeptets(t *testing.T) {
	const short, long = "Повітряна тривога!", "Повітряна тривога! Негайно прямуйте до укриття."
	for _, charset := range []string{"GSM", "UTF-8", "UCS2"} {
		b := listening(t, modemsim.Options{Personality: "text-only", Charset: charset})
		b.Do("quirk unpack-ucs2 on")
		got := partialText(b, long, func() { b.Do("send 4370 coding=0x48 " + long) })
		if charset != "GSM" {
			continue
		}
		if !strings.HasPrefix(got, short) {
			t.Errorf("got %q", got)
		}
		b.Pages = len(b.Events(source.PageHeard))
		b.Do("send 4370 language=uk " + short)
		expectText(b, short)
	}
}

func TestW7PrimaryNotificationsByCPNERU(t *testing.T) {
	b := listening(t, modemsim.Options{Personality: "quectel-eg25", StubbornEcho: true})
	b.Do("quirk reports cpneru")
	primary := pdu.NewPrimary(4353, 0x3001, pdu.ETWS{Type: 1, Alert: true, Popup: true})
	for range 2 {
		if b.Sim.Broadcast(primary) != 1 {
			t.Fatalf("the reports are off after %q", b.Sim.Commands())
		}
		b.ExpectPages(primary)
		// This modem saves all that can be read back, and nothing shows that the switch is off.
		b.AwaitAnother(source.Checked, func() { b.Do("reboot +KSUP: 0") })
	}
}

func TestWarningsInTheMakersLines(t *testing.T) {
	for _, form := range []string{"ecbmwac", "spwrn"} {
		b := listening(t, modemsim.Options{SplitSeed: 1})
		b.Do("quirk reports " + form)
		pages := modemtest.Warning(t, longWarning)
		for i := range pages {
			pages[i].Area = pdu.Area{Circles: []pdu.Circle{{Metres: 1000}}}.Encode()
		}
		b.Sim.BroadcastOctets(pdu.EncodeUMTS(pages))
		b.ExpectPages(pages...)

		b.Do("quirk lose-octet 40")
		partialText(b, longWarning, func() { b.Do("send 4370 layout=umts " + longWarning) })
	}
}

func TestAMessageWhoseLastPartNeverComes(t *testing.T) {
	b := listening(t, modemsim.Options{}, func(p *at.Patience) { p.TextEnd = p.TextGap })
	octets := pdu.EncodeUMTS(modemtest.Warning(t, longWarning))
	got := partialText(b, longWarning, func() { b.Do(fmt.Sprintf("raw +SPWRN: 1,2,0,0,0,0,%X", octets[1:50])) })
	if !strings.HasPrefix(got, "Do not go outside.") {
		t.Errorf("got %q", got)
	}
}
