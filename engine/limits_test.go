package engine_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"cbd/engine"
	"cbd/pdu"
)

// nth returns a header on channel that no other n below 3072 shares.
func nth(channel pdu.Channel, n int) pdu.Header {
	return pdu.Header{Channel: channel, Serial: pdu.NewSerial(pdu.Scope(1+n/1024%3), pdu.Code(n), 0), Coding: 0x0f}
}

func everyChannel(t testing.TB) *rig {
	r := newRig()
	r.config.Active, r.config.InboxLimit = true, 100000
	r.config.Presets = make(map[pdu.Channel]engine.ChannelSetting)
	for channel := range engine.LastUserChannel + 1 {
		r.config.Presets[channel] = engine.ChannelSetting{Active: true, Display: engine.DisplayPrompt}
	}
	r.start()
	if got := fmt.Sprint(r.Selection("a")); !strings.HasSuffix(got, " 0-999]") {
		t.Fatalf("the selection is %s", got)
	}
	return r
}

func TestR8OrdinaryTrafficNeverPushesOutAWarning(t *testing.T) {
	r := everyChannel(t)
	known, halfBuilt := pagesOf(header(4370, 1), "known"), pagesOf(header(4370, 2), "half", "built")
	r.send(known[0], halfBuilt[0])
	for n := range 20000 {
		r.send(pagesOf(nth(pdu.Channel(1+n/3072), n), "whole")...)
		r.send(pagesOf(nth(pdu.Channel(101+n/3072), n), "half", "built")[0])
	}
	if dropped := r.Counters().Dropped; dropped != 20000-1024 {
		t.Errorf("%d half-built messages were dropped", dropped)
	}
	r.ready()
	if remembered := len(alive(r.disk.Heard)); remembered != 16384+1 {
		t.Errorf("%d headers are stored", remembered)
	}
	r.send(known[0], halfBuilt[1])
	if got := r.received(); len(got) != 1 || got[0].Text != "halfbuilt" {
		t.Errorf("announced %v", got)
	}
}

func TestR8AWarningThatIsPushedOutIsAnnounced(t *testing.T) {
	r := listening()
	for n := range 1025 {
		r.send(pagesOf(nth(4370, n), fmt.Sprint(n), "rest")[0])
	}
	if got := r.received(); len(got) != 1 || got[0].Text != "0"+pdu.Gap {
		t.Errorf("announced %v", got)
	}
}

func TestM4TheOldestUnsavedWarningGoesTestsFirst(t *testing.T) {
	r := listening()
	r.disk.Messages = make(map[engine.ID]*engine.Message)
	for id := engine.ID(1); id <= 10000; id++ {
		r.disk.Messages[id] = &engine.Message{Summary: engine.Summary{ID: id, Kind: engine.KindWarning, Level: engine.Severe, Store: engine.StoreInbox}}
	}
	r.disk.LastID = 10000
	r.disk.Messages[1].Store, r.disk.Messages[500].Level = engine.StoreSaved, engine.Test
	r.start()
	if pending := r.Pending(); len(pending) != 64 || pending[0] != 2 {
		t.Errorf("Pending is %v", pending)
	}
	if listed, _ := r.List(engine.Filter{Limit: 5000}); len(listed) != 1000 {
		t.Errorf("one listing has %d messages", len(listed))
	}
	for code, want := range []engine.ID{500, 2, 3} {
		r.send(pagesOf(header(4370, pdu.Code(code)), "new")...)
		if n := r.ready().Notices[0]; n.Kind != engine.MessageRemoved || n.Message.ID != want || n.Reason != engine.Expired {
			t.Errorf("got %+v, want message %d to expire", n, want)
		}
	}
}

func TestT1Limits(t *testing.T) {
	r := listening()
	subscribe := func(client, name int) error {
		return r.Subscribe(engine.Client(fmt.Sprint(client)), engine.TerminalName(fmt.Sprint(name)), pdu.ChannelsOf(1))
	}
	for n := range 256 {
		if err := subscribe(n/32, n); err != nil {
			t.Fatal(err)
		}
		if n == 31 && !errors.Is(subscribe(0, 1000), engine.ErrNotAllowed) {
			t.Error("a client got a 33rd subscription")
		}
	}
	if err := subscribe(99, 1000); !errors.Is(err, engine.ErrNotAllowed) {
		t.Errorf("a 257th terminal: %v", err)
	}
	if err := subscribe(0, 0); err != nil {
		t.Errorf("renewing at the limit: %v", err)
	}
}

func TestC6LabelLimit(t *testing.T) {
	r := listening()
	if err := r.SetChannel(1, engine.ChannelChange{Label: pointer(strings.Repeat("é", 256))}); err != nil {
		t.Error(err)
	}
	if err := r.SetChannel(2, engine.ChannelChange{Label: pointer(strings.Repeat("e", 257))}); !errors.Is(err, engine.ErrInvalidArgument) {
		t.Errorf("a label of 257 characters: %v", err)
	}
}

// repeatedPages returns an engine that knows some messages, and a page of each.
func repeatedPages(t testing.TB, ordinary int) (*rig, []pdu.Page) {
	r := everyChannel(t)
	r.Locate("a", pdu.Cell{Network: "00101", Technology: pdu.LTE, Located: true}, engine.Home)
	immediate := pdu.Header{Channel: 50, Coding: 0x0f}
	pages := append(pagesOf(header(4370, 1), "a", "b", "c"), pagesOf(immediate, "district")...)
	for n := range ordinary {
		pages = append(pages, pagesOf(nth(pdu.Channel(1+n/3072), n), "text")...)
	}
	r.send(pages...)
	r.send(pages...) // The first repeat of a warning is announced with WarningHeard.
	r.ready()
	return r, pages
}

func TestARepeatNeitherAllocatesNorWrites(t *testing.T) {
	r, pages := repeatedPages(t, 10)
	allocations := testing.AllocsPerRun(10, func() {
		r.advance(time.Second)
		r.send(pages...)
	})
	if ready := r.Ready(); allocations != 0 || !ready.Write.Empty() || len(ready.Notices) != 0 {
		t.Errorf("%v allocations, and %+v", allocations, ready)
	}
}

func BenchmarkRepeat(b *testing.B) {
	for _, known := range []int{200, 5000} {
		b.Run(fmt.Sprint(known), func(b *testing.B) {
			r, pages := repeatedPages(b, known)
			for i := 0; b.Loop(); i++ {
				r.Page(r.now, "a", &pages[i%len(pages)])
			}
		})
	}
}
