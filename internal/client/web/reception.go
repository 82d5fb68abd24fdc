package web

import (
	"cbd/dbusapi"
	"cbd/internal/client/monitor"
	"cbd/internal/client/words"
)

// A Verdict puts the receiver's health into words that anyone may read.
type Verdict struct {
	Icon Icon
	// Reason is empty while a modem is listening. Only the daemon's own sentences could
	// say more then, and they name paths and cards.
	Title, Reason string
}

// VerdictOn passes on the daemon's verdict, whatever problems led to it (H1).
func VerdictOn(t *words.Table, health monitor.Health) Verdict {
	switch {
	case health.OK():
		return Verdict{Icon: IconWell, Title: t.Say("Listening for warnings")}
	case health.Deaf():
		return Verdict{IconDeaf, t.Say("Warnings cannot be received"), describe(t, health.State)}
	default:
		return Verdict{Icon: IconImpaired, Title: t.Say("Warnings may be missed")}
	}
}

func describe(t *words.Table, state dbusapi.State) string {
	switch state {
	case dbusapi.Listening:
		return ""
	case monitor.Absent:
		return t.Say("The receiver is not running.")
	case monitor.Hung:
		return t.Say("The receiver is not answering.")
	case dbusapi.NoModem:
		return t.Say("The receiver has no modem.")
	case dbusapi.Starting:
		return t.Say("The receiver is starting.")
	case dbusapi.Off:
		return t.Say("Reception is switched off.")
	default:
		return t.Say("The receiver has a fault.")
	}
}
