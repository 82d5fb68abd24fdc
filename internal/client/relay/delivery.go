package relay

import (
	"bytes"
	"encoding/json"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
)

// A delivery is a message on its way to one destination.
type delivery struct {
	dbusapi.Message
	// amends is the text of this warning that the destination already has, and
	// updates the warning that this one replaces there. Either may be nil.
	amends, updates *version
}

// announced returns the message, silenced if it only adds text (W6).
func (d delivery) announced() dbusapi.Message {
	if d.amends != nil {
		d.Tone = engine.ToneNone
	}
	return d.Message
}

func (d delivery) json(o Options) []byte {
	v := versionOf(d.Message)
	envelope := struct {
		Device     Device
		UID        string `json:"Uid"`
		DeliveryID string `json:"DeliveryId"`
		Amends     string `json:",omitempty"`
		dbusapi.Message
		Expires time.Time `json:",omitzero"`
	}{Device: o.Device, UID: v.uid(o.Device), DeliveryID: v.deliveryID(o.Device), Message: d.announced()}
	if d.amends != nil {
		envelope.Amends = d.amends.deliveryID(o.Device)
	}
	if isWarning(d.Message) && plausible(d.Received) {
		envelope.Expires = d.Received.Add(o.Lifetime)
	}
	return jsonLine(envelope)
}

// plausible reports whether t can have come from a clock that was set.
func plausible(t time.Time) bool {
	const firstYear = 2026
	return t.Year() >= firstYear && time.Until(t) < time.Minute
}

func jsonLine[T any](value T) []byte {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // fails only for a year or number that the daemon cannot give
	return line.Bytes()
}
