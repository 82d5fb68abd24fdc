package daemon

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"cbd/engine"
)

func TestW4OnlyAClockThatKeptRunningIsBelieved(t *testing.T) {
	now := time.Unix(1_900_000_000, 0)
	for name, c := range map[string]struct {
		synchronised bool
		hardware     string
		want         engine.ClockSource
	}{
		"the network has set it":       {true, "", engine.NetworkClock},
		"the hardware agrees":          {false, "1900000002\n", engine.HardwareClock},
		"the hardware has no battery":  {false, "41\n", engine.NoClock},
		"the hardware cannot be read":  {false, "?", engine.NoClock},
		"the device has no such clock": {false, "", engine.NoClock},
	} {
		path := filepath.Join(t.TempDir(), "since_epoch")
		if c.hardware != "" {
			if err := os.WriteFile(path, []byte(c.hardware), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if got := clockSource(c.synchronised, path, now); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
