package device

import (
	"os"
	"strings"
	"testing"

	"cbd/dbusapi"
)

func supervisedDaemon() string {
	pid, _ := os.ReadFile("/run/openrc/options/cbd/child_pid") // missing between two daemons
	return strings.TrimSpace(string(pid))
}

func TestOpenRCGivesTheDaemonOnlyItsRights(t *testing.T) {
	r := start(t)
	r.warn()
	status := processStatus(r.awaitProcess(supervisedDaemon, 0))
	const wakeAlarmAndBlockSuspend = "0000001800000000"
	if !strings.HasPrefix(status["Uid"], r.addUser("cbd").Uid+"\t") || status["CapPrm"] != wakeAlarmAndBlockSuspend {
		t.Errorf("the daemon runs as %s, with the capabilities %s", status["Uid"], status["CapPrm"])
	}
}

func TestOpenRCH3SleepIsRefusedUntilAWarningHasSounded(t *testing.T) {
	start(t).expectHoldUntilAcknowledged(func() {})
}

func TestOpenRCH3SleepEndsForAPartialWarning(t *testing.T) {
	r := start(t)
	r.expectWaking(r.throughLogind, r.beginWarning("4370 pages=1", secondPage), partialAfter)
	r.eventually("the daemon to be ready for the next sleep", func() bool { return r.inhibits("delay") })
	r.awaitProperties("no problem", func(p dbusapi.Properties) bool { return len(p.Problems) == 0 })
}

func TestOpenRCRestartsTheDaemon(t *testing.T) {
	r := start(t)
	r.crash(supervisedDaemon)
	r.run("rc-service", "cbd", "restart")
	r.warn()
}
