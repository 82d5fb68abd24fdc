package tests

import (
	"errors"
	"testing"

	"github.com/godbus/dbus/v5"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/simulator/testbed"
)

func TestW13LastHeardFollowsRepeatsAndSurvivesARestart(t *testing.T) {
	t.Parallel()
	b, m, daemon := testbed.Running(t, "")
	signals, pages := b.Record(), testbed.Pages(t, 4370, 1, "flood")
	b.Send(m, pages...)
	first := signals.Expect("flood")
	b.Send(m, pages...)
	heard := signals.Next(dbusapi.WarningHeard)
	if !first.LastHeard.Equal(first.Received) || heard.ID != first.ID || !heard.Time.After(first.Received) {
		t.Errorf("got %+v, and then %d at %v", first, heard.ID, heard.Time)
	}

	// A further repeat sends no signal within the minute, and shows in a call.
	b.Send(m, pages...)
	waitStatus(b, "the repeat", func(s dbusapi.Status) bool { return s.Counters.Repeats == 2 })
	last := b.Messages()[0].LastHeard
	daemon.Stop()
	b.StartDaemon()
	if restored := b.Messages()[0].LastHeard; !last.After(heard.Time) || !restored.Equal(last) {
		t.Errorf("LastHeard was %v, then %v, and after a restart %v", heard.Time, last, restored)
	}
}

func TestW14ADrillIsStoredAndAnnouncedAsATest(t *testing.T) {
	t.Parallel()
	b := testbed.New(t)
	signals, daemon := b.Record(), b.StartDaemon()
	printed := jsonLines[dbusapi.Message](t, b.Run(0, "drill", "--loud", "--json").Stdout())[0]
	announced := signals.Next(dbusapi.MessageReceived).Message
	daemon.Stop()
	b.StartDaemon()
	for _, m := range []dbusapi.Message{printed, announced, b.Messages()[0]} {
		if !m.Drill || m.Level != engine.Test || m.Tone != engine.ToneEmergency || m.Display != engine.DisplayAlert {
			t.Errorf("got %+v", m)
		}
	}

	conn, err := dbus.Connect(b.Bus.Address)
	testbed.Check(t, err)
	defer conn.Close()
	ownText := map[string]dbus.Variant{"Text": dbus.MakeVariant("Evacuate now.")}
	var refusal dbus.Error
	err = conn.Object(dbusapi.Name, "/org/cbd/CellBroadcast1").Call(dbusapi.Name+".Drill", 0, ownText).Err
	if !errors.As(err, &refusal) || refusal.Name != dbusapi.Name+".Error.InvalidArgument" {
		t.Errorf("a drill with a text of its own: %v", err)
	}
}
