package agent

import (
	"log/slog"
	"testing"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/agent/notify"
	"cbd/internal/client/words"
)

func TestPhoshsDialogueMayFollowTheMessageAndStandsForOneOnly(t *testing.T) {
	t.Setenv("DBUS_SESSION_BUS_ADDRESS", "unix:path="+t.TempDir()+"/absent")
	t.Setenv("DBUS_SYSTEM_BUS_ADDRESS", "unix:path="+t.TempDir()+"/absent")
	a := &agent{ctx: t.Context(), words: words.For("en"), Options: Options{Log: slog.New(slog.DiscardHandler)}, server: notify.Server{Phosh: true}, ledger: &ledger{Stages: map[entryName]stage{}}}
	for id := range engine.ID(2) {
		a.take(dbusapi.Message{
			ID: id + 1, Kind: engine.KindWarning, Display: engine.DisplayAlert, Tone: engine.ToneEmergency, Store: engine.StoreInbox, Modem: "mm:1-1",
		}, true)
	}
	if notes := a.compose(); len(notes) > 0 {
		t.Errorf("%v shows before Phosh has had its chance", notes)
	}
	a.hearDialogue()
	if first, second := a.items[0], a.items[1]; first.held || !a.cue(first).Triggered || !second.held || second.shownByPhosh {
		t.Errorf("after one dialogue the messages are %+v and %+v", first, second)
	}
}
