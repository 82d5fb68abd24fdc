package device

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"cbd/dbusapi"
)

func TestAWarningArrivesAfterBoot(t *testing.T) {
	r := start(t)
	r.warn()
	if restarts := r.show(system, "cbd", "NRestarts"); restarts != "0" {
		t.Errorf("the daemon needed %s restarts", restarts)
	}
	r.awaitProperties("good reception", func(p dbusapi.Properties) bool { return p.Reception == dbusapi.ReceptionOK })
	r.run("cbd", "doctor")
}

func TestAWarningArrivesAfterReplugging(t *testing.T) {
	r := start(t)
	r.check(eg25.unplug())
	r.awaitState(dbusapi.NoModem)
	r.check(eg25.plug())
	r.warn()
}

func TestAWarningArrivesAfterAnUpgrade(t *testing.T) {
	r := start(t)
	before, pid := r.warn(), r.show(system, "cbd", "MainPID")
	r.run("dpkg", "--install", "--no-triggers", "/check/cbd.deb")
	if r.show(system, "cbd", "MainPID") == pid {
		t.Error("the old daemon still runs")
	}
	r.awaitMessage(before.Text)
	r.warn()
}

func TestAWarningArrivesBesideModemManager(t *testing.T) {
	r := start(t)
	r.check(eg25.unplug())
	r.Cleanup(func() {
		r.run("systemctl", "mask", "--now", "ModemManager")
		r.run("udevadm", "control", "--reload")
		r.check(eg25.unplug())
	})
	// As it leaves the factory, an EG25 reports broadcasts on the first AT port only.
	r.reconfigure(func() { r.put("/etc/cbd/cbd.toml.d/spare.toml", "[modem]\nallow_saved_changes = true\n") })
	r.link("/usr/share/cbd/78-cbd-spare-port.rules", "/etc/udev/rules.d")
	r.run("udevadm", "control", "--reload")
	r.run("systemctl", "unmask", "ModemManager")
	r.run("systemctl", "start", "ModemManager")
	r.check(eg25.plug())

	r.eventually("ModemManager to take the first AT port", func() bool {
		ports, _ := exec.Command("mmcli", "--modem", "any").Output() // fails until it has a modem
		return strings.Contains(string(ports), "ttyUSB2 (at)")
	})
	r.warn()
	status, err := r.client.GetStatus(t.Context())
	r.check(err)
	if !slices.ContainsFunc(status.Modems, func(m dbusapi.ModemStatus) bool { return m.Device == "/dev/ttyUSB3" }) {
		t.Errorf("the daemon's modems are %+v", status.Modems)
	}
	r.run("cbd", "doctor")
}
