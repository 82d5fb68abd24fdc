package daemon

import (
	"context"
	"os"
	"strings"

	"cbd/internal/daemon/power"
	"cbd/internal/health"
)

func (d *daemon) powerOptions() power.Options {
	return power.Options{
		Bus:          d.servicesBus(),
		Service:      d.Bus == "system" && os.Getenv("DBUS_SYSTEM_BUS_ADDRESS") == "",
		Log:          d.Log,
		PrepareSleep: d.prepareSleep,
		Resume:       d.pool.Resume,
	}
}

// prepareSleep switches cell reports off, since each one would wake the device (H3).
func (d *daemon) prepareSleep(ctx context.Context) {
	if err := d.pool.PrepareSleep(ctx); err != nil {
		d.Log.Info("cell reports may wake the device", "error", err)
	}
}

func (d *daemon) checkSleepRights() {
	if missing := d.power.MissingRights(); len(missing) > 0 {
		d.raiseProblem(health.New(health.MaySleep, "it lacks "+strings.Join(missing, " and ")))
	} else {
		d.clearProblem(health.MaySleep)
	}
}
