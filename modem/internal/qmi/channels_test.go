package qmi

import (
	"fmt"
	"testing"

	"cbd/internal/simulator/qmisim"
	"cbd/modem/internal/modemtest"
	"cbd/modem/internal/source"
)

func TestOtherProgramsChannelsAreKept(t *testing.T) {
	for _, merges := range []bool{false, true} {
		t.Run(fmt.Sprint("merges ", merges), func(t *testing.T) {
			r := newRig(t)
			r.startModem(qmisim.Options{Merges: merges})
			r.sim.SetChannels(r.channels("50,700"))
			r.startSource()
			r.awaitSelected("50,700,919,4352-4354,4370-4372")

			// A new daemon knows which channels the last one added.
			r.Stop()
			r.startSource()
			r.AwaitState(source.Listening)
			r.source.Select(Name, modemtest.Selection(t, "4370"))
			r.awaitSelected("50,700,4370")

			r.sim.SetChannels(r.channels("1,2"))
			r.awaitSelected("1-2,4370")
			r.source.Select(Name, nil)
			r.AwaitState(source.Off)
			r.awaitSelected("1-2")
			if !r.sim.Accepts(1) {
				t.Error("broadcasts were switched off")
			}
		})
	}
}

func TestACheckWritesOnlyWhatWasLost(t *testing.T) {
	r := listening(t, qmisim.Options{})
	r.Check()
	r.do("radio off", "radio on", "card swap")
	r.Check()
	if n := r.sent(setChannels) + r.sent(activateBroadcasts); n != 2 {
		t.Errorf("there were %d writes", n)
	}
	r.Check()
	r.do("forget")
	r.Check()
	r.hears("after the repair")
	if c := r.counters(); c.Repairs != 1 {
		t.Errorf("the counters are %+v", c)
	}
}

func TestAShortListIsWidened(t *testing.T) {
	for _, opts := range []qmisim.Options{{MaxRanges: 2}, {MaxRanges: 2, Truncates: true}, {MaxRanges: 3, Truncates: true, Merges: true}} {
		t.Run(fmt.Sprintf("%+v", opts), func(t *testing.T) {
			r := newRig(t)
			r.startModem(opts)
			r.sim.SetChannels(r.channels("20"))
			r.startSource()
			r.AwaitState(source.Listening)
			r.awaitSelected("20-919,4352-4372")
			writes := r.sent(setChannels)
			if r.Check(); r.sent(setChannels) != writes {
				t.Error("a check wrote the list again")
			}
			r.source.Select(Name, modemtest.Selection(t, "4370"))
			if !opts.Merges { // which leaves no room to unselect all at once
				r.awaitSelected("20,4370")
			}
		})
	}
}

func TestARefusedListIsReportedAndTriedAgain(t *testing.T) {
	r := listening(t, qmisim.Options{})
	r.refuse(setChannels, 3)
	r.source.Select(Name, modemtest.Selection(t, "4370", "4383"))
	if s := r.AwaitState(source.Listening, "channels-missing"); s.Missing.String() != "4383" {
		t.Errorf("got %+v", s)
	}
	r.refuse(setChannels, 0)
	r.Check()
	r.awaitSelected("4370,4383")
}

func TestAListThatCannotBeReadIsUnverified(t *testing.T) {
	for _, code := range []refusal{refusedUnknownRequest, 3} {
		r := newRig(t)
		r.startModem(qmisim.Options{})
		r.refuse(getChannels, code)
		r.startSource(retrying)
		r.AwaitState(source.Listening, "channels-unverified")
		r.hears("unverified")
		if r.Check(); r.sent(setChannels) != 1 {
			t.Errorf("the list was written %d times", r.sent(setChannels))
		}
	}
}

func TestARivalIsNamedAndNotFoughtForEver(t *testing.T) {
	r := listening(t, qmisim.Options{})
	for range quickRepairs {
		r.Check()
		r.sim.SetChannels(nil)
		r.do("wait")
	}
	r.Check()
	r.sim.SetChannels(nil)
	r.AwaitState(source.Failed, "qrtr-rival")
	r.sim.SetChannels(r.channels("0-9999"))
	r.AwaitState(source.Listening)
}
