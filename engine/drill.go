package engine

import "cbd/pdu"

const (
	// drillChannel is the channel of the monthly test, so that a client that goes by
	// the channel alone also takes a drill for a test.
	drillChannel pdu.Channel = 4380
	drillTitle               = "DRILL"
	drillText                = "This is a drill, made by this device. It is not a real warning. No action is needed."
)

// Drill announces a test warning of the device's own, whatever levels are on (W14).
// A loud one has the tone of an emergency.
func (e *Engine) Drill(now Time, loud bool) ID {
	tone := Test.tone()
	if loud {
		tone = ToneEmergency
	}
	m := e.present(
		Summary{
			Kind: KindWarning, Level: Test, Channel: drillChannel, Received: now,
			Display: DisplayAlert, Store: StoreInbox, Size: 1,
		},
		&Body{Title: drillTitle, Text: drillText, Language: "en", Tone: tone, Drill: true})
	e.announce(&m)
	return m.ID
}
