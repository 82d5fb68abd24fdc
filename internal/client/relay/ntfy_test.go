package relay

import (
	"encoding/json"
	"strings"
	"testing"

	"cbd/engine"
)

func TestALongTextGoesToNtfyWholeAndSoundsOnce(t *testing.T) {
	m := warning(1, 0)
	m.Tone, m.Text = engine.ToneEmergency, strings.Repeat("क", 15*93)
	var text string
	for i, body := range (delivery{Message: m}).notifications("site") {
		var n notification
		if err := json.Unmarshal(body, &n); err != nil {
			t.Fatal(err)
		}
		if len(n.Message) >= 4096 || len(body) >= 8192 || (n.Priority == ntfyMax) != (i == 0) {
			t.Errorf("part %d has %d bytes and priority %d", i, len(n.Message), n.Priority)
		}
		text += n.Message
	}
	if text != m.Text {
		t.Errorf("the parts make %q", text)
	}
}
