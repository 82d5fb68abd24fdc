package web

import (
	"strings"
	"testing"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/words"
)

func TestX5Text(t *testing.T) {
	red := dbusapi.Format{Start: 1, End: 4, Italic: true, Foreground: "#ff0000", Background: "#ffffff"}
	for name, c := range map[string]struct {
		message dbusapi.Message
		want    string
	}{
		"a format counts code points and spans lines": {
			dbusapi.Message{Text: "🌊<\nbc", Formats: []dbusapi.Format{red}},
			`🌊<span class="italic fg-ff0000 bg-ffffff">&lt;</span></p><p dir="ltr"><span class="italic fg-ff0000 bg-ffffff">b</span>c`,
		},
		"a warning keeps its colours": {
			dbusapi.Message{Kind: engine.KindWarning, Text: "abcd", Formats: []dbusapi.Format{red}}, `a<span class="italic">bcd</span>`,
		},
		"alignment": {
			dbusapi.Message{Text: "a", Formats: []dbusapi.Format{{End: 1, Align: "center"}}}, `<p dir="ltr" class="align-center">`,
		},
		"a picture with no text": {
			dbusapi.Message{Pictures: []dbusapi.Picture{{Frames: []dbusapi.Bytes{{1}}}}}, `src="data:image/png;base64,AQ=="`,
		},
		"an animation at the end": {
			dbusapi.Message{Text: "a", Pictures: []dbusapi.Picture{{At: 1, Name: "glad"}}}, `a<span class="face" role="img" aria-label="glad" lang="en">🙂</span></p>`,
		},
		"two directions": {
			dbusapi.Message{Text: "Go\n\nNL-Alert צא מהאזור עכשיו"}, `<p dir="ltr">Go</p><p dir="rtl">NL-Alert`,
		},
	} {
		if got := strings.ReplaceAll(Text(words.For("en"), c.message).String(), "\n", ""); !strings.Contains(got, c.want) {
			t.Errorf("%s:\ngot  %s\nwant %s", name, got, c.want)
		}
	}
}
