package words

import (
	"strings"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/pdu"
)

const (
	// The ePWS channels carry no text, so the daemon supplies one (TS 23.041 9.4.1.2.2).
	firstEPWS pdu.Channel = 4401
	lastEPWS  pdu.Channel = 4422
	// unreadable follows the title in the text of a warning that could not be decoded.
	unreadable = ": the text could not be read."
)

// EPWSTexts are the daemon's texts for each of the two runs of ePWS channels.
var EPWSTexts = [...]string{
	"Emergency warning.",
	"Earthquake warning.",
	"Volcanic eruption warning.",
	"Water warning: flood, storm surge or tsunami.",
	"Fire warning.",
	"Landslide or avalanche warning.",
	"Wind warning.",
	"Dust or sandstorm warning.",
	"Chemical hazard warning.",
	"Epidemic warning.",
	"This is a test of the warning system. No action is needed.",
}

// Level names a level, even one that a newer daemon has added.
func (t *Table) Level(level engine.Level) string {
	switch level {
	case engine.Presidential:
		return t.Say("Emergency alert")
	case engine.Extreme:
		return t.Say("Extreme alert")
	case engine.ETWS:
		return t.Say("Disaster warning")
	case engine.Severe:
		return t.Say("Severe alert")
	case engine.Amber:
		return t.Say("Missing person alert")
	case engine.PublicSafety:
		return t.Say("Public safety message")
	case engine.Operator:
		return t.Say("Operator message")
	case engine.Exercise:
		return t.Say("EXERCISE message")
	case engine.Test:
		return t.Say("TEST message")
	default:
		return t.Say("Warning")
	}
}

// NotReal returns the sentence that marks a test, a drill or an exercise. It is empty
// for any other message.
func (t *Table) NotReal(m dbusapi.Message) string {
	switch {
	case m.Drill || m.Level == engine.Test:
		return t.Say("This message is only a test")
	case m.Level == engine.Exercise:
		return t.Say("This message is only an exercise")
	}
	return ""
}

// Title returns a message's heading, which is never empty: a warning's title, with any
// name of the country's system before it, or else the channel's description or number.
func (t *Table) Title(m dbusapi.Message) string {
	switch {
	case m.Kind == engine.KindWarning && m.Label == "":
		return t.Level(m.Level)
	case m.Kind == engine.KindWarning:
		return t.warningTitle(m.Label)
	}
	return t.Channel(m.Channel, m.Label)
}

func (t *Table) warningTitle(label string) string {
	if system, title, found := strings.Cut(label, ": "); found {
		return system + ": " + t.translate(title)
	}
	return t.translate(label)
}

// Text returns a message's text and the tag of its language, which may be empty. Only a
// text that the daemon supplied is translated: a broadcast's own words never are.
func (t *Table) Text(m dbusapi.Message) (text, language string) {
	if m.Kind != engine.KindWarning {
		return m.Text, string(m.Language)
	}
	if m.Partial && m.Text == m.Label+unreadable {
		// Translators: The text of a warning that came damaged.
		return t.Say("{title}: the text could not be read.", t.Title(m)), t.Language
	}
	if translated := t.translations[m.Text]; translated != "" && hasBuiltInText(m) {
		return translated, t.Language
	}
	return m.Text, string(m.Language)
}

func hasBuiltInText(m dbusapi.Message) bool {
	if m.Channel >= firstEPWS && m.Channel <= lastEPWS {
		// Such a channel may carry words after all, so they must be the daemon's for it.
		return m.Language == english && m.Text == EPWSTexts[int(m.Channel-firstEPWS)%len(EPWSTexts)]
	}
	return m.Drill || m.Etws != nil && m.Etws.Primary
}
