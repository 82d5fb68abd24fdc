package relay

import (
	"slices"
	"strings"
	"testing"
	"time"

	"cbd/engine"
	"cbd/internal/simulator/testbed"
)

const noWarning = `{"Level":"none"}`

func (m *server) waitCurrent(text string) { m.waitRetained("current", `"Text":"`+text+`"`) }

func TestW13CurrentHoldsTheGravestRealWarning(t *testing.T) {
	r := newRig(t)
	r.receiveTests()
	broker := r.startMosquitto(anonymous)
	relay := r.startRelay("--mqtt", broker.url())
	broker.waitRetained("current", noWarning)
	r.do("wait 4380", "send 4380 Only a test", "send 4371 code=9 Toxic cloud", "send 4375 Boil water")
	broker.waitWarning("Boil water")
	broker.waitCurrent("Toxic cloud")
	if left := broker.retained("current").Properties.MessageExpiry; left == nil || *left > 3600 {
		t.Errorf("the broker's copy would outlast the warning")
	}

	relay.Stop()
	r.do("send 4371 code=9 update=1 Cloud moves east")
	update := r.WaitMessage("Cloud moves east")
	r.startRelay("--mqtt", broker.url())
	broker.waitCurrent("Cloud moves east")
	testbed.Check(t, r.Client().Delete(t.Context(), update))
	broker.waitCurrent("Boil water") // and not the one that was replaced
	testbed.Check(t, r.Client().Delete(t.Context(), r.WaitMessage("Boil water")))
	broker.waitRetained("current", noWarning)
	if seen := broker.watcher.payloads("current"); strings.Contains(seen, "Only a test") {
		t.Errorf("a test was current: %s", seen)
	}
}

func TestW13ExpiryCountsFromTheLastRepeat(t *testing.T) {
	r := newRig(t)
	broker := r.startMosquitto(anonymous)
	const expiry = 4 * time.Second
	r.startRelay("--mqtt", broker.url(), "--expiry", expiry.String())
	pages := r.pages(extreme, "repeated")
	testbed.Eventually(t, "both topics to outlive the first expiry", func() bool {
		r.Send(r.modem, pages...)
		renewed := func(e envelope) bool {
			return e.LastHeard.Sub(e.Received) > expiry && e.Expires.Equal(e.LastHeard.Add(expiry))
		}
		return slices.ContainsFunc(broker.watcher.envelopes("current"), renewed) && slices.ContainsFunc(broker.watcher.envelopes("warning"), renewed)
	})
	broker.waitRetained("current", noWarning)
	testbed.Eventually(t, "the warning to expire", func() bool { return broker.retained("warning") == nil })
	r.await(broker.messages, "repeated")
}

// tones is a hook's script that notes what it is told.
const tones = `echo "$CBD_LEVEL $CBD_TONE $CBD_TEST $CBD_DRILL" >>tones`

func (r *rig) awaitTones(want ...string) {
	r.T.Helper()
	testbed.Eventually(r.T, "the hooks", func() bool { return len(r.lines("tones")) >= len(want) })
	if got := slices.Sorted(slices.Values(r.lines("tones"))); !slices.Equal(got, want) {
		r.T.Errorf("the hook was given %q, want %q", got, want)
	}
}

func TestW13AReplacedWarningReachesTheHookWithNoTone(t *testing.T) {
	r := newRig(t)
	r.startRelay("--exec", r.hook(tones)).Stop()
	r.do("wait 4371", "send 4371 code=9 Leave", "send 4371 code=9 update=1 Stay")
	r.WaitMessage("Stay")
	r.startRelay("--exec", r.hook(tones))
	r.awaitTones("extreme emergency false false", "extreme none false false")
	for _, e := range r.hooked() {
		if replaced := e.Text == "Leave"; e.Ended != replaced || (e.Tone == engine.ToneNone) != replaced {
			t.Errorf("the hook got %+v", e)
		}
	}
}

func TestW13AnExpiredWarningSoundsNowhere(t *testing.T) {
	r := newRig(t)
	broker, site := r.startMosquitto(anonymous), r.startSite(nil)
	args := []string{"--expiry", "1s", "--exec", r.hook(tones), "--mqtt", broker.url(), "--homeassistant", "--post", site.URL + "/site", "--ntfy"}
	r.startRelay(args...).Stop()
	r.broadcast(extreme, "long over")
	over := time.Now().Add(time.Second)
	testbed.Eventually(t, "the warning to expire", func() bool { return time.Now().After(over) })
	r.startRelay(args...)
	r.awaitTones("extreme none false false")
	if n := site.awaitNotifications(1)[0]; n.Priority != 2 || !strings.Contains(n.Title, "no longer current") {
		t.Errorf("ntfy got %+v", n)
	}
	if e := broker.awaitEvents(1)[0]; e.Type != "ended" || e.Tone != engine.ToneNone {
		t.Errorf("Home Assistant got %+v", e)
	}
	if e := r.await(broker.messages, "long over")[0]; !e.Ended {
		t.Errorf("messages got %+v", e)
	}
}

func TestW14ADrillIsATestEverywhere(t *testing.T) {
	r := newRig(t)
	broker, site := r.startMosquitto(anonymous), r.startSite(nil)
	r.startRelay("--exec", r.hook(tones), "--mqtt", broker.url(), "--cap", "--homeassistant", "--post", site.URL+"/site", "--ntfy")
	r.drill()
	r.awaitTones("test emergency true true")
	if n := site.awaitNotifications(1)[0]; n.Priority != 5 || !strings.HasPrefix(n.Title, "TEST") || slices.Contains(n.Tags, "rotating_light") {
		t.Errorf("ntfy got %+v", n)
	}
	if e := broker.awaitEvents(1)[0]; e.Type != "test" || !e.Drill || e.Tone != engine.ToneEmergency {
		t.Errorf("Home Assistant got %+v", e)
	}
	testbed.Eventually(t, "the alert", func() bool { return len(broker.watcher.on("cap")) > 0 && len(broker.messages()) > 0 })
	if alert := broker.watcher.payloads("cap"); !strings.Contains(alert, "<status>Test</status>") || !strings.Contains(alert, "<note>A drill") {
		t.Errorf("the alert is %s", alert)
	}
	if e := broker.messages()[0]; !e.Drill || e.Level != engine.Test {
		t.Errorf("messages got %+v", e)
	}
	broker.waitRetained("current", noWarning)
	if p := broker.retained("warning"); p != nil {
		t.Errorf("warning holds %s", p.Payload)
	}
}

func TestW6MoreTextIsDeliveredEverywhereWithNoTone(t *testing.T) {
	r := newRig(t)
	broker, site := r.startMosquitto(anonymous), r.startSite(nil)
	r.startRelay("--exec", r.hook(tones), "--mqtt", broker.url(), "--homeassistant", "--post", site.URL+"/site", "--ntfy")
	text := strings.Repeat("Leave now. ", 10) + "End."
	pages := r.pages(extreme, text)
	r.Send(r.modem, pages[0])
	testbed.Check(t, r.Client().Acknowledge(t.Context(), broker.awaitEvents(1)[0].ID))
	r.Send(r.modem, pages[1])
	r.awaitTones("extreme emergency false false", "extreme none false false")
	if n := site.awaitNotifications(2); n[0].Priority != 5 || n[1].Priority != 2 || n[1].Message != text {
		t.Errorf("ntfy got %+v", n)
	}
	if e := broker.awaitEvents(2); e[0].Type != "extreme" || e[1].Type != "amendment" || e[1].Tone != engine.ToneNone || e[1].Text != text {
		t.Errorf("Home Assistant got %+v", e)
	}
	broker.waitCurrent(text)
}
