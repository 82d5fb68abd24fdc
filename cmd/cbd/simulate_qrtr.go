package main

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sys/unix"

	"cbd/internal/qrtr"
	"cbd/internal/simulator/modemsim"
	"cbd/internal/simulator/qmisim"
)

const withoutQRTR = "set " + qrtr.DirectoryVariable + " to one directory for the simulator and the daemon"

const qrtrHelp = "With --qrtr the modem speaks QMI on the kernel's QRTR. To do without that,\n" + withoutQRTR + ".\n" + qmisim.Help

func simulateQRTR(ctx context.Context, script modemsim.Script, stay bool) error {
	m, err := qmisim.Start(qmisim.Options{Bus: qrtr.DefaultBus()})
	if errors.Is(err, unix.EAFNOSUPPORT) {
		return fmt.Errorf("%w; load the kernel's module qrtr, or %s", err, withoutQRTR)
	} else if err != nil {
		return err
	}
	defer m.Close()
	return runScript(ctx, "qrtr", script, m.Do, stay)
}
