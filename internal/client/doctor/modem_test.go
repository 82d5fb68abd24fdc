package doctor

import (
	"strings"
	"testing"

	"cbd/dbusapi"
	"cbd/internal/client/cli"
	"cbd/internal/health"
)

func TestH1DoctorPassesTheVerdictOn(t *testing.T) {
	status := dbusapi.Status{Modems: []dbusapi.ModemStatus{{State: dbusapi.Listening}}}
	sleep := []dbusapi.Problem{{Code: string(health.MaySleep), Text: "It may sleep."}}
	for _, c := range []struct {
		properties dbusapi.Properties
		says       string
		fails      bool
	}{
		{dbusapi.Properties{Reception: dbusapi.ReceptionOK}, "would get through", false},
		{dbusapi.Properties{Reception: dbusapi.ReceptionImpaired}, "is impaired", false},
		{dbusapi.Properties{Reception: dbusapi.ReceptionImpaired, Problems: sleep}, "It may sleep. Fix: ", false},
		{dbusapi.Properties{Reception: dbusapi.ReceptionDeaf}, "is listening", true},
	} {
		for _, report := range []Report{examineDaemon(c.properties, status), examineProperties(withState(c.properties))} {
			var printed strings.Builder
			err := report.Print(cli.Output{Writer: &printed})
			if (err != nil) != c.fails || !strings.Contains(printed.String(), c.says) {
				t.Errorf("%+v: got %v after\n%s", c.properties, err, &printed)
			}
		}
	}
}

func withState(p dbusapi.Properties) dbusapi.Properties {
	p.State = dbusapi.Listening
	return p
}
