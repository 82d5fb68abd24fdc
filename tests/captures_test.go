package tests

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/simulator/testbed"
)

func TestW4ARoutersLogGivesItsWarningsOnceEach(t *testing.T) {
	t.Parallel()
	log, err := os.ReadFile("../../shared/vectors/router-log.txt")
	if errors.Is(err, os.ErrNotExist) {
		t.Skip("the public test vectors are not beside this checkout")
	}
	testbed.Check(t, err)
	b, m, _ := testbed.Running(t, "")
	m.SetCell(cell("42501", 1))
	waitCell(b, cell("42501", 1))
	for page := range strings.FieldsSeq(string(log)) {
		m.WriteRaw(fmt.Appendf(nil, "\r\n+CBM: %d\r\n%s\r\n", len(page)/2, page))
	}
	waitStatus(b, "every page", func(s dbusapi.Status) bool { return s.Counters.Pages == 297 })
	testbed.Eventually(t, "21 warnings", func() bool { return len(b.Messages()) >= 21 })

	messages, texts := b.Messages(), make(map[string]bool)
	for _, m := range messages {
		if texts[m.Text] = true; m.Partial || m.Kind != engine.KindWarning {
			t.Errorf("got %+v", m)
		}
	}
	if len(messages) != 21 || len(texts) != 2 {
		t.Errorf("got %d warnings with %d texts", len(messages), len(texts))
	}
}

func TestW3TheNLAlertCaptureIsAnEmergency(t *testing.T) {
	t.Parallel()
	all := vectors(t)
	b, m, _ := testbed.Running(t, "")
	m.SetCell(cell("20408", 1))
	waitCell(b, cell("20408", 1))
	signals, found := b.Record(), false
	for _, v := range all {
		if v.Origin != "air-capture" || v.Incomplete || v.Expect.Channel != 4371 || !strings.Contains(v.Expect.Text, "NL-Alert") {
			continue
		}
		m.WriteRaw([]byte(v.output()))
		if got := signals.Next(dbusapi.MessageReceived).Message; got.Text != v.Expect.Text || got.Tone != engine.ToneEmergency || got.Level != engine.Extreme {
			t.Errorf("%s: got %+v", v.ID, got)
		}
		found = true
	}
	if !found {
		t.Error("the vectors have no NL-Alert")
	}
}
