package device

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"cbd/dbusapi"
	"cbd/internal/bootclock"
)

const (
	partialAfter = 15 * time.Second
	// lateness is how long after its time a warning may come. It covers the waking
	// of an emulated machine, and the daemon's second alarm.
	lateness = 20 * time.Second
	// morning is when a device wakes that the daemon has failed to wake.
	morning = 90 * time.Second
)

var secondPage = strings.Repeat(" and so on", 12)

// beginWarning sends a warning that has to wait, once. It returns its text.
func (r *rig) beginWarning(how, moreText string) string {
	r.Helper()
	r.warn() // after this, the modem is known to be set up
	r.acknowledgeAll()
	r.expectNoHold()
	text, command := compose(how)
	r.check(eg25.do(command + moreText))
	r.eventually("the wake lock", func() bool { return !closedWithin(time.Second, wakeLockFree()) })
	return text
}

func (r *rig) expectNoHold() {
	r.Helper()
	// This is less than the tone's length, after which the hold would end anyway.
	if !closedWithin(20*time.Second, wakeLockFree()) {
		r.Fatal("a wake lock is held")
	}
}

// expectHoldUntilAcknowledged follows a partial warning from its first page on.
func (r *rig) expectHoldUntilAcknowledged(meanwhile func()) {
	r.Helper()
	text := r.beginWarning("4370 pages=1", secondPage)
	free := wakeLockFree()
	r.eventually("the inhibitor", func() bool { return r.inhibits("block") })
	meanwhile()
	r.awaitMessage(text)
	if closedWithin(7*time.Second, free) || !r.inhibits("block") {
		r.Error("the device was let go before the tone had sounded")
	}
	r.acknowledgeAll()
	r.expectNoHold()
	r.eventually("the inhibitor to go", func() bool { return !r.inhibits("block") })
}

// expectWaking suspends the device while a warning waits, and checks that it comes in time.
func (r *rig) expectWaking(suspend func(), text string, wait time.Duration) {
	r.Helper()
	due := bootclock.Uptime() + wait
	if _, found := r.find(text); found {
		r.Fatal("the warning did not wait")
	}
	slept := r.sleep(suspend, morning)
	r.awaitMessage(text)
	if late := bootclock.Uptime() - due; late > lateness {
		r.Errorf("the warning was %v late, after a sleep of %v", late, slept)
	}
}

func TestH3SleepIsRefusedUntilAWarningHasSounded(t *testing.T) {
	r := start(t)
	r.expectHoldUntilAcknowledged(func() {
		if out, err := exec.Command("systemctl", "--check-inhibitors=yes", "suspend").CombinedOutput(); err == nil || !strings.Contains(string(out), "cbd") {
			t.Errorf("systemctl suspend says: %s", out)
		}
	})
}

func TestH3SleepEndsForAPartialWarning(t *testing.T) {
	r := start(t)
	r.expectWaking(r.throughLogind, r.beginWarning("4370 pages=1", secondPage), partialAfter)
}

func TestH3SleepEndsForATone(t *testing.T) {
	r := start(t)
	r.warn()
	if slept := r.sleep(r.throughKernel, morning); slept > lateness {
		t.Errorf("the device slept for %v while the tone was due to sound", slept)
	}
}

func TestH3SleepEndsForAPositionWithNoLogind(t *testing.T) {
	r := start(t)
	r.systemctl(system, "mask", "--now", "systemd-logind")
	r.Cleanup(func() {
		r.systemctl(system, "unmask", "systemd-logind")
		r.systemctl(system, "start", "systemd-logind")
	})
	r.expectWaking(r.throughKernel, r.beginWarning("4370 circle=52.5,13.4,1000 wait=12s", ""), 12*time.Second)
	r.expectNoLogind()
}

func TestH3SleepIsAllowedAgainThoughAnUnfinishedWarningIsRepeated(t *testing.T) {
	r := start(t)
	// This level's tone is short, and nobody acknowledges it.
	text := r.beginWarning("4396 pages=1", secondPage)
	repeat := fmt.Sprintf("send 4396 pages=1 code=%d %s%s", lastCode, text, secondPage)
	free := wakeLockFree()
	r.eventually("the hold to end", func() bool {
		r.check(eg25.do(repeat))
		return closedWithin(time.Second, free)
	})
	if m, found := r.find(text); !found || !m.Partial {
		t.Fatal("the hold ended with no partial warning announced")
	}
	r.eventually("the inhibitor to go", func() bool { return !r.inhibits("block") })
	for range 3 {
		r.check(eg25.do(repeat))
		time.Sleep(time.Second) // for a hold to begin, if one is going to
		if !closedWithin(3*time.Second, wakeLockFree()) || r.inhibits("block") {
			t.Fatal("a repeat holds the device awake")
		}
	}
}

func TestH3SleepBeginsWithCellReportsOff(t *testing.T) {
	r := start(t)
	r.eventually("cell reports", eg25.ports[0].ReportsCells)
	cell := eg25.ports[0].Cell()
	cell.ID++
	r.sleep(func() {
		defer r.delaySleep()()
		r.throughLogind()
		r.eventually("the daemon to let the device sleep", func() bool { return !r.inhibits("delay") })
		if eg25.ports[0].ReportsCells() {
			t.Error("cell reports are still on")
		}
		eg25.ports[0].SetCell(cell)
	}, 20*time.Second)
	r.eventually("the new cell, and its reports", func() bool {
		status, err := r.client.GetStatus(r.Context())
		r.check(err)
		return eg25.ports[0].ReportsCells() &&
			slices.ContainsFunc(status.Modems, func(m dbusapi.ModemStatus) bool { return m.Cell != nil && *m.Cell == cell.ID })
	})
}

func TestH3SleepIsUndisturbedByRepeatsMessagesAndChecks(t *testing.T) {
	r := start(t)
	r.reconfigure(func() { r.put("/etc/cbd/cbd.toml.d/often.toml", "[modem]\ncheck_interval = \"5s\"\n") })
	r.run("cbd", "on")
	r.run("cbd", "channels", "add", "60")
	whole, repeat := compose("4370")
	r.deliver(whole, repeat)
	r.acknowledgeAll()
	r.check(eg25.do(repeat))
	r.deliver(compose("60"))
	if !closedWithin(3*time.Second, wakeLockFree()) || r.inhibits("block") {
		t.Error("the device is held awake")
	}

	const night = 25 * time.Second
	began := bootclock.Uptime()
	r.sleep(r.throughLogind, night)
	if woke := bootclock.Uptime() - began; woke < night-2*time.Second { // the hardware's clock counts whole seconds
		t.Errorf("the device woke after %v of %v", woke, night)
	}
	r.warn()
}

func TestH3SleepRightsThatAreMissingAreAProblem(t *testing.T) {
	r := start(t)
	r.sleep(r.throughKernel, 5*time.Second)
	r.awaitProperties("no problem", func(p dbusapi.Properties) bool { return len(p.Problems) == 0 })

	r.reconfigure(func() {
		r.Cleanup(func() { r.systemctl(system, "restart", "polkit") })
		r.put(dropIns+"/rights.conf", "[Service]\nAmbientCapabilities=\n")
		r.put("/usr/share/polkit-1/rules.d/50-cbd.rules", "")
		r.systemctl(system, "restart", "polkit")
	})
	r.awaitProperties("the problem may-sleep", func(p dbusapi.Properties) bool {
		return p.Reception == dbusapi.ReceptionImpaired && slices.ContainsFunc(p.Problems, func(p dbusapi.Problem) bool {
			return p.Code == "may-sleep" && strings.Contains(p.Text, "CAP_WAKE_ALARM") && strings.Contains(p.Text, "inhibit-block-sleep")
		})
	})
	r.warn()
}
