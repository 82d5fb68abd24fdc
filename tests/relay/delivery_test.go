package relay

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/simulator/testbed"
)

func TestDeliveryIsInOrderAcrossOutages(t *testing.T) {
	r := newRig(t)
	broker := r.startMosquitto(anonymous)
	r.broadcast(extreme, "history")
	relay := r.startRelay("--mqtt", broker.url())
	r.broadcast(district, "live")
	first := r.await(broker.messages, "live")[0]
	if p := broker.watcher.on("messages")[0]; p.QoS != 1 || first.Device != "gate" || first.Channel != district {
		t.Errorf("published at QoS %d: %s", p.QoS, p.Payload)
	}

	broker.process.Stop()
	r.broadcast(district, "broker away 1")
	r.broadcast(extreme, "broker away 2")
	r.daemon.Kill()
	r.startDaemon()
	r.broadcast(district, "broker away 3")
	broker.start()
	all := []string{"live", "broker away 1", "broker away 2", "broker away 3"}
	r.await(withoutDoubles(broker.messages), all...)

	relay.Kill()
	r.broadcast(district, "relay away")
	r.startRelay("--mqtt", broker.url())
	r.RestartBus()
	r.WaitState(dbusapi.Listening)
	r.broadcast(extreme, "bus back")
	r.await(withoutDoubles(broker.messages), append(all, "relay away", "bus back")...)
}

func TestAMessageThatWasNotAcknowledgedIsSentAgain(t *testing.T) {
	r := newRig(t)
	broker := r.startMosquitto(anonymous)
	relay := r.startRelay("--mqtt", broker.url(), "--exec", r.recorder())
	relay.WaitOutput("connected to the broker")
	testbed.Check(t, broker.process.Cmd.Process.Signal(syscall.SIGSTOP))
	r.broadcast(extreme, "in flight")
	r.await(r.hooked, "in flight") // which the broker does not hold up
	relay.Kill()
	broker.process.Kill()
	broker.start()
	r.startRelay("--mqtt", broker.url())
	r.await(broker.messages, "in flight")
}

func TestW6CompletionIsSentAgainWithoutATone(t *testing.T) {
	r := newRig(t)
	broker := r.startMosquitto(anonymous)
	relay := r.startRelay("--mqtt", broker.url())
	text := strings.Repeat("Leave now. ", 20) + "End."
	pages := r.pages(extreme, text)
	waitFor := func(n int) {
		testbed.Eventually(t, "the next text", func() bool { return len(withoutDoubles(broker.messages)()) == n })
	}
	r.Send(r.modem, pages[0])
	waitFor(1)
	r.Send(r.modem, pages[1])
	waitFor(2)
	testbed.Eventually(t, "the cursor", func() bool {
		_, revision, _ := strings.Cut(broker.messages()[1].DeliveryID, broker.messages()[1].UID+":")
		return strings.Contains(strings.Join(r.lines("relay/mqtt.json"), ""), revision)
	})
	relay.Stop()
	r.Send(r.modem, pages[2])
	id := r.WaitMessage(text)
	r.startRelay("--mqtt", broker.url())
	waitFor(3)

	got := broker.messages()
	if !got[0].Partial || got[0].Tone != engine.ToneEmergency || got[2].Partial || got[2].Text != text {
		t.Errorf("delivered %+v", got)
	}
	for i, e := range got[1:] {
		if e.UID != got[0].UID || e.Amends != got[i].DeliveryID || e.Tone != engine.ToneNone {
			t.Errorf("%+v does not quietly amend %+v", e, got[i])
		}
	}
	broker.waitWarning(text)

	testbed.Check(t, r.Client().Acknowledge(t.Context(), id))
	r.broadcast(district, "after")
	r.await(broker.messages, got[0].Text, got[1].Text, text, "after")
}

func TestIDsThatStartAgainAreNoticed(t *testing.T) {
	r := newRig(t)
	broker := r.startMosquitto(anonymous)
	relay := r.startRelay("--mqtt", broker.url())
	r.broadcast(extreme, "old 1")
	r.broadcast(district, "old 2", "old 3")
	r.await(broker.messages, "old 1", "old 2", "old 3")
	relay.Stop()
	r.daemon.Stop()
	testbed.Check(t, os.RemoveAll(r.StateDir))
	r.modem.ForgetSettings()
	r.startDaemon()
	r.broadcast(extreme, "new 1")
	r.broadcast(district, "new 2")
	r.startRelay("--mqtt", broker.url())
	got := r.await(withoutDoubles(broker.messages), "old 1", "old 2", "old 3", "new 1", "new 2")
	if got[3].ID != got[0].ID {
		t.Errorf("the ids did not start again: %d, then %d", got[0].ID, got[3].ID)
	}
}

func TestARefusedMessageWaitsAndHealthSaysSo(t *testing.T) {
	r := newRig(t)
	broker := r.startMosquitto(anonymous + "acl_file " + r.write("acl", "topic write cbd/gate/health\ntopic write cbd/gate/warning\n"))
	relay := r.startRelay("--mqtt", broker.url(), "--cap")
	r.broadcast(district, "first")
	r.broadcast(extreme, "second")
	relay.WaitOutput("the broker refuses a message")
	broker.waitHealth(`"relay-refused-messages"`)
	broker.waitWarning("second")

	r.write("acl", "topic write cbd/gate/health\ntopic write cbd/gate/warning\ntopic write cbd/gate/messages\n")
	broker.reload()
	r.await(broker.messages, "first", "second") // though CAP is still refused
}

func TestAMessageThatCanNeverFitHoldsUpNoOther(t *testing.T) {
	for _, limit := range []string{"max_packet_size 900", "message_size_limit 900"} {
		t.Run(limit, func(t *testing.T) {
			r := newRig(t)
			broker := r.startMosquitto(anonymous + limit)
			r.startRelay("--mqtt", broker.url())
			r.broadcast(district, strings.Repeat("long ", 200)+"text", "short")
			r.await(broker.messages, "short")
			broker.waitHealth(`"relay-left-out"`)
		})
	}
}
