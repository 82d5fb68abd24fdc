package device

import (
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

const dropIns = "/etc/systemd/system/cbd.service.d"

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

// expectSockets restarts the daemon after a change, with the probe in its sandbox.
func (r *rig) expectSockets(want string, change func()) {
	r.Helper()
	const result = "/var/lib/cbd/sockets"
	r.run("modprobe", "qrtr")
	r.reconfigure(func() {
		r.put(dropIns+"/probe.conf", "[Service]\nExecStartPre=sh -c '/check/device.test -probe sockets >"+result+"'\n")
		change()
	})
	got, err := os.ReadFile(result)
	r.check(err)
	if strings.TrimSpace(string(got)) != want {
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
