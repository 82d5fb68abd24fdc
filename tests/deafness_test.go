package tests

import (
	"fmt"
	"strings"
	"testing"

	"cbd/dbusapi"
	"cbd/internal/simulator/modemsim"
	"cbd/internal/simulator/testbed"
	"cbd/pdu"
)

// drive runs commands of the simulator.
func drive(t *testing.T, m *modemsim.Modem, commands ...string) {
	t.Helper()
	for _, command := range commands {
		_, err := m.Do(command)
		testbed.Check(t, err)
	}
}

func waitReception(b *testbed.Bed, want dbusapi.Reception) {
	b.T.Helper()
	b.WaitProperties("reception to be "+string(want), func(p dbusapi.Properties) bool { return p.Reception == want })
}

func TestH2ADamagedWarningSoundsOnceAndIsCompleted(t *testing.T) {
	t.Parallel()
	b, m, _ := testbed.Running(t, "[warnings]\npartial_after = \"1s\"\n")
	const text = "Do not go outside. A cloud of toxic gas is moving towards the harbour and the old town. Close all windows and doors."
	drive(t, m, "wait")
	for _, octet := range []string{"last", "40", "last", "20", "last", "1"} {
		drive(t, m, "quirk lose-octet "+octet, "send 4370 "+text)
	}
	waitReception(b, "impaired")
	drive(t, m, "quirk lose-octet off")
	warns(b, m, "after the damage")
	first := b.Messages()[0]
	if all := b.Messages(); len(all) != 2 || !first.Partial || !strings.HasPrefix(first.Text, "Do not go outside.") || !strings.Contains(first.Text, pdu.Gap) {
		t.Fatalf("the messages are %+v", all)
	}
	drive(t, m, "send 4370 "+text)
	if id := b.WaitMessage(text); id != first.ID || len(b.Messages()) != 2 {
		t.Errorf("the messages are %+v", b.Messages())
	}
	waitReception(b, "ok")
}

func TestX2AWarningThatTheModemGarblesSounds(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	m := b.Modem(modemsim.Options{Personality: "text-only"})
	b.StartDaemon()
	drive(t, m, "quirk unpack-ucs2 on", "wait", "send 4370 coding=0x48 Повітряна тривога")
	testbed.Eventually(t, "the warning", func() bool { return len(b.Messages()) > 0 })
	if got := b.Messages()[0]; !got.Partial || got.Tone != "emergency" || !strings.Contains(got.Text, "could not be read") {
		t.Errorf("got %+v", got)
	}
}

func TestH1ModemsThatCannotHearSaySo(t *testing.T) {
	t.Parallel()
	for code, commands := range map[string][]string{
		"stored-unread":   {"quirk refuse-reads always", "send 4370 Unread"},
		"radio-off":       {"reboot radio=off +KSUP: 0"},
		"narrowband":      {"quirk nb-iot on"},
		"power-saving":    {"quirk psm on", "raw +CPSMSTATUS: 1"},
		"broadcasts-lost": {"raw +CBM: x", "raw +CBM: x", "raw +CBM: x"},
	} {
		t.Run(code, func(t *testing.T) {
			t.Parallel()
			b := testbed.New(t)
			m := b.Modem(modemsim.Options{Personality: "cbmi-only"})
			b.StartDaemon()
			waitReception(b, "ok")
			drive(t, m, commands...)
			b.WaitProblem(code, true)
			waitReception(b, "deaf")
		})
	}
}

func TestH2ASwappedCardIsReadWhateverTheModemSays(t *testing.T) {
	t.Parallel()
	_, m, _ := testbed.Running(t, weatherOn)
	drive(t, m, "quirk card-line +UUSIMSTAT: 1")
	for _, channel := range []int{77, 78} {
		drive(t, m, "card swap", fmt.Sprint("card cbmi ", channel), fmt.Sprint("wait ", channel))
	}
}
