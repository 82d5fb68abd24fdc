package daemon

import (
	"log/slog"
	"testing"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/daemon/config"
	"cbd/internal/health"
	"cbd/modem"
	"cbd/pdu"
)

// withModem returns a daemon, with no loop, that has one listening modem.
func withModem(t *testing.T, selected, missing string, codes ...health.Code) (*daemon, *device) {
	v := &device{name: "a", status: modem.Status{State: modem.Listening}}
	for list, text := range map[*pdu.Channels]string{&v.status.Selected: selected, &v.status.Missing: missing} {
		var err error
		if *list, err = pdu.ParseChannels(text); err != nil {
			t.Fatal(err)
		}
	}
	for _, code := range codes {
		v.status.Problems = append(v.status.Problems, health.New(code))
	}
	d := &daemon{engine: engine.New(engineConfig(config.Default())), devices: map[modem.Name]*device{v.name: v}}
	d.Log = slog.New(slog.DiscardHandler)
	d.refreshProperties(true)
	return d, v
}

func TestH1AShortListWeighsWhatItLacks(t *testing.T) {
	for _, c := range []struct {
		selected, missing string
		want              dbusapi.Reception
	}{
		{"4352-4399", "40-50", dbusapi.ReceptionOK},
		{"4370-4385", "40,4396", dbusapi.ReceptionImpaired},
		{"4370-4399", "4352-4359", dbusapi.ReceptionImpaired},
		{"4371-4382", "4370,4383", dbusapi.ReceptionDeaf},
	} {
		if d, _ := withModem(t, c.selected, c.missing, health.ChannelsMissing); d.properties.Reception != c.want {
			t.Errorf("without %s, reception is %s with %v", c.missing, d.properties.Reception, d.properties.Problems)
		}
	}
}

func TestH1AnUnverifiedModemIsDeafUntilItHasHeard(t *testing.T) {
	d, v := withModem(t, "4370", "", health.ChannelsUnverified)
	before := d.properties.Reception
	v.lastPage, d.stale = 1, true
	if !d.refreshProperties(false) || before != dbusapi.ReceptionDeaf || d.properties.Reception != dbusapi.ReceptionImpaired {
		t.Errorf("reception was %s, and is %s", before, d.properties.Reception)
	}
}

func TestH1AProblemOfTheDaemonComesAndGoes(t *testing.T) {
	d, _ := withModem(t, "4370", "")
	d.raiseProblem(health.New("not-in-the-table"))
	if !d.refreshProperties(false) || d.properties.Reception != dbusapi.ReceptionDeaf {
		t.Errorf("with an unlisted problem, reception is %s", d.properties.Reception)
	}
	d.clearProblem("not-in-the-table")
	if !d.refreshProperties(false) || d.properties.Reception != dbusapi.ReceptionOK {
		t.Errorf("without it, reception is %s", d.properties.Reception)
	}
}
