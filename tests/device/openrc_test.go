package device

import (
	"os"
	"strings"
	"testing"

	"cbd/dbusapi"
)

// supervised returns a function that gives the id of a service's present process.
func supervised(service string) func() string {
	return func() string {
		pid, _ := os.ReadFile("/run/openrc/options/" + service + "/child_pid") // missing between two processes
		return strings.TrimSpace(string(pid))
	}
}

func (r *rig) startService(service string) {
	r.Helper()
	r.run("rc-service", service, "start")
	r.Cleanup(func() { r.run("rc-service", service, "stop") })
}

func TestOpenRCGivesTheDaemonOnlyItsRights(t *testing.T) {
	r := start(t)
	r.warn()
	status := processStatus(r.awaitProcess(supervised("cbd"), 0))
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

func TestOpenRCH3SleepEndsForAPartialWarningWithNoLogind(t *testing.T) {
	r := start(t)
	r.run("rc-service", "elogind", "stop")
	r.Cleanup(func() { r.run("rc-service", "elogind", "start") })
	r.run("rc-service", "cbd", "restart")
	r.expectWaking(r.throughKernel, r.beginWarning("4370 pages=1", secondPage), partialAfter)
	r.expectNoLogind()
}

func TestOpenRCRestartsTheDaemon(t *testing.T) {
	r := start(t)
	r.crash(supervised("cbd"))
	r.run("rc-service", "cbd", "restart")
	r.warn()
}

func TestOpenRCRestartsTheKiosk(t *testing.T) {
	r := start(t)
	r.startService("cbd-kiosk")
	r.crash(supervised("cbd-kiosk"))
	r.awaitHealthy(kioskPort)
}

func TestOpenRCRestartsARelayThatPosts(t *testing.T) {
	r := start(t)
	r.expectPosting("/etc/cbd/token", func() {
		r.run("chown", "cbd-relay", "/etc/cbd/token")
		r.startService("cbd-relay")
		r.crash(supervised("cbd-relay"))
	})
}
