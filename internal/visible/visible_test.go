package visible

import "testing"

func TestX2NothingVisible(t *testing.T) {
	for _, text := range []string{
		"", " \r\n\t", "\x00\x1b\u0085", "\u00a0\u1680\u2003\u202f\u3000", // spaces and controls
		"\u200b", "\u200c\u200d\u2060\ufeff\u00ad\u180e", "\u200e\u202e\u2066\u061c", "\U000e0001\U000e0041", // format
		"\u3164", "\u115f\u1160\uffa0", "\u2800\u2800", "\U0001d159", "\ufffc", // fillers
		"\ufe0f", "\U000e0100\u180b", "\u034f", "\u0301", " \u0301\u20e3\u093e", "\u17b4", // marks
		"\u2065\ufff0\U000e0fff", "\ufffe\uffff\ufdd0", // reserved as invisible, and noncharacters
	} {
		if Visible(text) {
			t.Errorf("%+q is taken for visible", text)
		}
	}
}

func TestX2OneVisibleCharacterIsEnough(t *testing.T) {
	for _, text := range []string{
		"a", "0", "!", ".", "_", "地", "ש", "e\u0301", "⚠\ufe0f", "🌊", "\u2801", "\u3131",
		"\ufffd", "\xff", "\ue63e", "\U0001faff", // damaged, private, and newer than Go's tables
	} {
		if !Visible("\u200b " + text + "\u3164") {
			t.Errorf("%+q is taken for invisible", text)
		}
	}
}
