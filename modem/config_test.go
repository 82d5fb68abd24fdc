package modem_test

import (
	"strings"
	"testing"

	"cbd/internal/simulator/modemsim"
	"cbd/modem"
	"cbd/modem/internal/modemtest"
)

func TestBadConfigurations(t *testing.T) {
	dir := t.TempDir()
	sim := modemtest.StartSim(t, modemsim.Options{})
	for want, config := range map[string]modem.Config{
		"no modem source":     {},
		"given twice":         {Sources: []string{"auto", "auto"}},
		"the same device":     {Sources: []string{sim.Path(), sim.Device()}},
		"is not a path":       {Sources: []string{"modemmanger"}},
		"not a serial device": {Sources: []string{dir}},
		"cannot be shown":     {Sources: []string{dir + "/a\x1b"}},
		"baud rate":           {Sources: []string{sim.Path()}, Baud: -1},
		"flow control":        {Sources: []string{sim.Path()}, FlowControl: 9},
		"negative":            {Sources: []string{sim.Path()}, CheckInterval: -1},
	} {
		if _, err := modem.NewPool(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
