package kiosk

import (
	"testing"

	"cbd/dbusapi"
	"cbd/internal/client/web"
	"cbd/internal/client/web/words"
)

func TestOnlyHarmlessProblemsLeaveTheScreenCalm(t *testing.T) {
	for code, harmless := range map[string]bool{
		"inbox-full": true, "storage-failing": true, "database-corrupt": true, "sim-full": true,
		"sim-absent": false, "card-busy": false, "warnings-barred": false, "radio-off": false,
		"channels-missing": false, "wrong-port": false, "not-yet-invented": false,
	} {
		h := healthOf(dbusapi.Properties{State: dbusapi.Listening, Problems: []dbusapi.Problem{{Code: code}}})
		if h.well() != harmless {
			t.Errorf("with %s, well is %t", code, h.well())
		}
		if !harmless && words.For("en").Find(web.Impairment(code)) == "" {
			t.Errorf("there are no words for %s", code)
		}
	}
}
