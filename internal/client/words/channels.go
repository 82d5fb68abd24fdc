package words

import (
	"strconv"

	"cbd/engine"
	"cbd/pdu"
)

// Channel returns a channel's description, translated if it is still the daemon's own
// (C6). With none it returns the number, unless that is one of the card's (S1).
func (t *Table) Channel(channel pdu.Channel, label string) string {
	var inEnglish Table
	switch {
	case label == "" && channel > engine.LastUserChannel:
		return t.Say("Operator message")
	case label == "":
		return t.Say("Channel {number}", strconv.Itoa(int(channel)))
	case label == inEnglish.wellKnown(channel):
		return t.wellKnown(channel)
	}
	return label
}

func (t *Table) wellKnown(channel pdu.Channel) string {
	switch channel {
	case 0:
		// Translators: The channel that lists the other channels.
		return t.Say("Index")
	case 10:
		return t.Say("News flashes")
	case 20:
		return t.Say("Hospitals")
	case 22:
		return t.Say("Doctors")
	case 24:
		return t.Say("Pharmacies")
	case 30:
		return t.Say("Long-distance road reports")
	case 32:
		return t.Say("Local road reports")
	case 34:
		return t.Say("Taxis")
	case 40:
		return t.Say("Weather")
	case 50:
		// Translators: The channel that names the area around the mast.
		return t.Say("District")
	case 52:
		return t.Say("Network information")
	case 54:
		return t.Say("Operator services")
	case 56:
		return t.Say("National directory enquiries")
	case 57:
		return t.Say("International directory enquiries")
	case 58:
		return t.Say("National customer care")
	case 59:
		return t.Say("International customer care")
	default:
		return ""
	}
}
