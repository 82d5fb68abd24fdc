package device

import (
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

const (
	dropIns       = "/etc/systemd/system/cbd.service.d"
	timesyncdFlag = "/run/systemd/timesync/synchronized"
)

// probeSockets tries to open a socket of each family.
func probeSockets() (allowed []string) {
	for _, family := range []struct {
		name   string
		number int
	}{{"unix", unix.AF_UNIX}, {"qrtr", unix.AF_QIPCRTR}, {"ipv4", unix.AF_INET}, {"ipv6", unix.AF_INET6}, {"netlink", unix.AF_NETLINK}} {
		if _, err := unix.Socket(family.number, unix.SOCK_DGRAM, 0); err == nil {
			allowed = append(allowed, family.name)
		}
	}
	return allowed
}

// probeClock tries the three ways in which the daemon judges the wall clock, and then
// tries to adjust it, to the frequency that it has.
func probeClock() (allowed []string) {
	var clock unix.Timex
	if _, err := unix.Adjtimex(&clock); err == nil {
		allowed = append(allowed, "ask-kernel")
	}
	if _, err := os.Stat(timesyncdFlag); err == nil {
		allowed = append(allowed, "see-timesyncd")
	}
	if _, err := os.ReadFile("/sys/class/rtc/rtc0/since_epoch"); err == nil {
		allowed = append(allowed, "read-hardware")
	}
	if _, err := unix.Adjtimex(&unix.Timex{Modes: unix.ADJ_FREQUENCY, Freq: clock.Freq}); err == nil {
		allowed = append(allowed, "adjust")
	}
	return allowed
}

// probeSandbox restarts the daemon after a change, and returns what a probe prints in
// its sandbox.
func (r *rig) probeSandbox(name string, change func()) string {
	r.Helper()
	result := "/var/lib/cbd/probe-" + name
	r.reconfigure(func() {
		r.put(dropIns+"/probe.conf", "[Service]\nExecStartPre=sh -c '/check/device.test -probe "+name+" >"+result+"'\n")
		change()
	})
	got, err := os.ReadFile(result)
	r.check(err)
	r.check(os.Remove(result))
	return strings.TrimSpace(string(got))
}

func (r *rig) expectSockets(want string, change func()) {
	r.Helper()
	r.run("modprobe", "qrtr")
	if got := r.probeSandbox("sockets", change); got != want {
		r.Errorf("the daemon can open sockets of: %s; want: %s", got, want)
	}
	r.run("systemd-analyze", "security", "--threshold=15", "cbd.service")
}

func TestTheSandboxAllowsNoNetwork(t *testing.T) {
	start(t).expectSockets("unix", func() {})
}

func TestTheDropInAllowsQRTRAndNoIP(t *testing.T) {
	r := start(t)
	r.expectSockets("unix qrtr", func() { r.link("/usr/share/cbd/qrtr.conf", dropIns) })
}

func TestTheSandboxLetsTheDaemonJudgeTheClockAndNotSetIt(t *testing.T) {
	r := start(t)
	r.put(timesyncdFlag, "")
	if got := r.probeSandbox("clock", func() {}); got != "ask-kernel see-timesyncd read-hardware" {
		t.Errorf("with the clock, the daemon may: %s", got)
	}
	if got := r.probeSandbox("clock", func() { r.link("/usr/share/cbd/qrtr.conf", dropIns) }); got != "see-timesyncd read-hardware" {
		t.Errorf("with the clock and the drop-in, the daemon may: %s", got)
	}
}
