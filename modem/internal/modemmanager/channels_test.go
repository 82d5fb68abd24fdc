package modemmanager

import (
	"slices"
	"testing"
	"time"

	"cbd/internal/simulator/mmsim"
	"cbd/modem/internal/source"
	"cbd/pdu"
)

func (r *rig) awaitChannels(modem *mmsim.Modem, list string) {
	r.t.Helper()
	r.await("channels "+list, func() bool {
		return modem.Channels().String() == list && r.status(firstModem).Selected.String() == list
	})
}

func TestC7ManagerAsksForExactlyTheSelection(t *testing.T) {
	r := newRig(t)
	_, modem := r.listening()
	r.awaitChannels(modem, "50,4370-4399")
	r.choose(firstModem, "4370", "4371,65535")
	r.awaitChannels(modem, "4370-4371,65535")
	r.choose(firstModem)
	r.awaitState(firstModem, source.Off)
	r.awaitChannels(modem, "")
	for _, e := range r.all(source.StatusChanged) {
		if slices.ContainsFunc(e.Status.Problems, func(p source.Problem) bool { return !isAboutLosses(p) }) {
			t.Errorf("a change of selection raised %+v", e.Status.Problems)
		}
	}
}

func TestManagerSetsChannelsAgainAfterFlightMode(t *testing.T) {
	r := newRig(t)
	_, modem := r.listening()
	modem.Disable()
	r.awaitState(firstModem, source.Failed, "modemmanager-disabled")
	modem.Enable()
	r.awaitState(firstModem, source.Listening)
	r.awaitChannels(modem, "50,4370-4399")
}

func TestManagerKeepsTheFirstGroupsOnAShortList(t *testing.T) {
	for name, truncate := range map[string]bool{"refused": false, "cut short": true} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.manager.timing.retry = time.Hour
			modem := r.standIn("").AddModem(mmsim.ModemOptions{MaxRanges: 2, Truncate: truncate})
			r.run()
			r.choose(firstModem, "4370", "4383", "919", "50")
			status := r.awaitState(firstModem, source.Listening, "channels-missing")
			r.awaitChannels(modem, "4370,4383")
			if got := status.Missing.String(); got != "50,919" {
				t.Errorf("missing %s", got)
			}
			r.choose(firstModem, "4370")
			r.awaitState(firstModem, source.Listening)
		})
	}
}

func TestManagerWritesTheGravestChannelsFirst(t *testing.T) {
	selection := source.Selection{pdu.ChannelsOf(4370, 4383), pdu.ChannelsOf(919, 4371), pdu.ChannelsOf(50)}
	got := gravestFirst(pdu.ChannelsOf(50, 919, 4370, 4371, 4383), selection)
	if want := []channelRange{{4370, 4371}, {4383, 4383}, {919, 919}, {50, 50}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestManagerFailsIfEvenTheFirstGroupIsRefused(t *testing.T) {
	r := newRig(t)
	r.standIn("").AddModem(mmsim.ModemOptions{MaxRanges: 1})
	r.run()
	r.choose(firstModem, "4370,4383", "50")
	r.awaitState(firstModem, source.Failed, "channels-refused")
}

func TestManagerReportsPolkitRefusingChannels(t *testing.T) {
	r := newRig(t)
	r.manager.timing.retry = time.Hour
	mm := r.standIn("")
	mm.AddModem(mmsim.ModemOptions{})
	mm.Deny(mmsim.SetChannels)
	r.run()
	r.choose(firstModem, "4370", "50")
	r.awaitState(firstModem, source.Failed, "modemmanager-denied")
	if n := mm.Calls(mmsim.SetChannels); n != 1 {
		t.Errorf("asked %d times, though a shorter list cannot help", n)
	}
	mm.Deny()
	r.manager.Check()
	r.awaitState(firstModem, source.Listening)
}

func TestManagerRetriesARefusedListByItself(t *testing.T) {
	r := newRig(t)
	r.manager.timing.retry = 200 * time.Millisecond
	mm, _ := r.listening()
	mm.Deny(mmsim.SetChannels)
	r.choose(firstModem, "4370", "919")
	r.awaitState(firstModem, source.Listening, "modemmanager-denied")
	mm.Deny()
	r.awaitState(firstModem, source.Listening)
}

func TestManagerPutsBackWhatAnotherClientRemoves(t *testing.T) {
	r := newRig(t)
	r.manager.timing.rival = time.Hour
	mm, modem := r.listening()
	modem.SetChannels(r.channels("1-9999"))
	r.awaitChannels(modem, "1-9999") // which holds all that is needed
	for range quickRewrites {
		modem.SetChannels(r.channels("7"))
		r.awaitChannels(modem, "50,4370-4399")
		r.checked()
		r.awaitState(firstModem, source.Listening)
	}
	modem.SetChannels(r.channels("7,50"))
	status := r.awaitState(firstModem, source.Listening, "modemmanager-rival")
	r.checked()
	if n := mm.Calls(mmsim.SetChannels); n != 1+quickRewrites || status.Missing.String() != "4370-4399" {
		t.Errorf("%d writes, and %s missing", n, status.Missing)
	}
}

func TestManagerOutlastsARival(t *testing.T) {
	r := newRig(t)
	r.manager.timing.rival = 100 * time.Millisecond
	_, modem := r.listening()
	for range 2 * quickRewrites {
		modem.SetChannels(r.channels("7"))
		r.awaitChannels(modem, "50,4370-4399")
	}
	r.awaitState(firstModem, source.Listening)
}

func TestManagerIsNeverAskedForDataChannels(t *testing.T) {
	r := newRig(t)
	_, modem := r.listening()
	r.choose(firstModem, "4370", "4400", "4096,1000,4395-4401")
	r.awaitChannels(modem, "4370,4395-4399,4401")
	if status := r.awaitState(firstModem, source.Listening); len(status.Missing) > 0 {
		t.Errorf("%s count as missing", status.Missing)
	}
}
