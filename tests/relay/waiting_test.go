package relay

import (
	"slices"
	"strings"
	"testing"

	"cbd/internal/simulator/testbed"
)

// hangUnlessExtreme is a hook's script.
const hangUnlessExtreme = `[ "$CBD_LEVEL" = extreme ] || exec sleep 600`

func TestAGraverWarningsHookWaitsForNoLesserOne(t *testing.T) {
	r := newRig(t)
	args := []string{"--exec-timeout", "1h", "--exec", r.hook(hangUnlessExtreme)}
	relay := r.startRelay(args...)
	r.broadcast(severe, "hangs", "behind")
	r.await(r.hooked, "hangs")
	r.broadcast(extreme, "grave")
	r.await(r.hooked, "hangs", "grave")
	waitRuns(relay, t, 1)

	// The graver one has overtaken the others, and the cursor still owes them.
	relay.Stop()
	r.recorder()
	r.startRelay(args...)
	r.await(r.hooked, "hangs", "grave", "hangs", "behind")
}

func TestQueuedMessagesDoNotWaitForEachOthersAnswers(t *testing.T) {
	r := newRig(t)
	broker := r.startMosquitto(anonymous)
	r.broadcast(district, "one", "two", "three")
	r.broadcast(extreme, "four")
	r.startRelay("--replay", "--mqtt", broker.behind(&link{dropAnswers: true}).url())
	r.await(withoutDoubles(broker.messages), "one", "two", "three", "four")
}

func TestTheBrokersQuotaIsKept(t *testing.T) {
	r := newRig(t)
	broker := r.startMosquitto(anonymous + "max_inflight_messages 2")
	texts := strings.Split("a b c d e f g h", " ")
	r.broadcast(district, texts...)
	r.startRelay("--replay", "--mqtt", broker.url())
	r.await(withoutDoubles(broker.messages), texts...)
}

func TestALinkThatDiesSilentlyIsReplaced(t *testing.T) {
	r := newRig(t)
	broker := r.startMosquitto(anonymous)
	l := broker.behind(&link{})
	relay := r.startRelay("--mqtt", l.url())
	broker.waitHealth(`"Listening":true`)
	l.die()
	r.broadcast(extreme, "gets through")
	r.await(withoutDoubles(broker.messages), "gets through")
	relay.WaitOutput("it has stopped answering")
	broker.waitHealth(`"Listening":true,"Problems":[]`)
}

func TestAHangUpOnOneTopicHoldsUpNoOther(t *testing.T) {
	for _, topic := range []string{"cap", "current", "warning", "messages"} {
		t.Run(topic, func(t *testing.T) {
			r := newRig(t)
			broker := r.startMosquitto(anonymous)
			l := broker.behind(&link{})
			l.forbid(topic)
			r.startRelay("--mqtt", l.url(), "--cap")
			arrives := func(on string) {
				testbed.Eventually(t, "the warning on "+on, func() bool {
					return strings.Contains(broker.watcher.payloads(on), "second")
				})
			}
			r.broadcast(extreme, "first", "second")
			for _, other := range slices.DeleteFunc([]string{"messages", "cap", "current", "warning"}, func(s string) bool { return s == topic }) {
				arrives(other)
			}
			broker.waitHealth(`"Problems":[{"Code":"relay-refused-` + topic + `","Text":"The broker refuses the topic ` + topic + `: it hangs up or does not answer."}]`)

			l.forbidden.Store(nil)
			arrives(topic)
			broker.waitHealth(`"Listening":true,"Problems":[]`)
			r.await(withoutDoubles(broker.messages), "first", "second")
		})
	}
}
