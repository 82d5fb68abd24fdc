package doctor

import (
	"testing"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
)

func TestTheVerdict(t *testing.T) {
	p := dbusapi.Properties{
		Levels:        []engine.Level{engine.Presidential},
		LevelChannels: []dbusapi.LevelChannels{{Level: engine.Presidential, Channels: "4370,4383"}, {Level: engine.Extreme, Channels: "4371"}},
	}
	modem := func(channels, fault string, lastPage time.Time) dbusapi.ModemStatus {
		m := dbusapi.ModemStatus{State: dbusapi.Listening, Channels: channels, LastPage: lastPage}
		if fault != "" {
			m.Faults = []dbusapi.Fault{{Code: fault}}
		}
		return m
	}
	var never time.Time
	for name, c := range map[string]struct {
		modems []dbusapi.ModemStatus
		hears  bool
	}{
		"no modem":                     {nil, false},
		"all that is on is selected":   {[]dbusapi.ModemStatus{modem("4370", "", never)}, true},
		"no presidential channel":      {[]dbusapi.ModemStatus{modem("50", "channels-missing", never)}, false},
		"no network":                   {[]dbusapi.ModemStatus{modem("4370", "no-network", never)}, false},
		"a card that is full":          {[]dbusapi.ModemStatus{modem("4370", "sim-full", never)}, true},
		"unverified":                   {[]dbusapi.ModemStatus{modem("4370", unverified, never)}, false},
		"unverified, but it has heard": {[]dbusapi.ModemStatus{modem("4370", unverified, time.Now())}, true},
		"one modem of two":             {[]dbusapi.ModemStatus{{State: dbusapi.Failed}, modem("4370", "", never)}, true},
	} {
		if r := examineDaemon(p, dbusapi.Status{Modems: c.modems}); r.Hears != c.hears {
			t.Errorf("%s: got %+v", name, r)
		}
	}
}
