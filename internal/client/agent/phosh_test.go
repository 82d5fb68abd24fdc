package agent

import (
	"testing"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/agent/notify"
)

func TestPhoshsDialogueMayFollowTheMessageAndStandsForOneOnly(t *testing.T) {
	a := &agent{ctx: t.Context(), server: notify.Server{Phosh: true}, ledger: &ledger{Stages: map[entryName]stage{}}}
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
