package device

import (
	"os"
	"slices"
	"testing"

	"github.com/godbus/dbus/v5"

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

// An EG25 sends broadcasts to its first AT port only, and udev may get to that one last.
func TestAWarningArrivesThoughTheFirstPortIsGrantedLate(t *testing.T) {
	r := start(t)
	r.check(eg25.unplug())
	r.awaitState(dbusapi.NoModem)
	r.Cleanup(func() { r.run("udevadm", "control", "--reload") })
	r.put("/etc/udev/rules.d/99-late.rules", `SUBSYSTEM=="tty", ENV{ID_USB_INTERFACE_NUM}=="02", MODE="0600"`+"\n")
	r.run("udevadm", "control", "--reload")
	r.check(eg25.plug())
	r.awaitProperties("the problem wrong-port", func(p dbusapi.Properties) bool {
		return slices.ContainsFunc(p.Problems, func(p dbusapi.Problem) bool { return p.Code == "wrong-port" })
	})
	r.check(os.Chmod("/dev/ttyUSB2", 0o660))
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

// managedPorts returns the primary port of each of ModemManager's modems. It does not
// run mmcli, which under emulation takes so much time that AT commands time out.
func (r *rig) managedPorts() (ports []string) {
	r.Helper()
	const name = "org.freedesktop.ModemManager1"
	bus, err := dbus.SystemBus()
	r.check(err)
	var objects map[dbus.ObjectPath]map[string]map[string]dbus.Variant
	r.check(bus.Object(name, "/org/freedesktop/ModemManager1").Call("org.freedesktop.DBus.ObjectManager.GetManagedObjects", 0).Store(&objects))
	for _, interfaces := range objects {
		if port, ok := interfaces[name+".Modem"]["PrimaryPort"].Value().(string); ok {
			ports = append(ports, port)
		}
	}
	return ports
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

	r.Cleanup(func() {
		if t.Failed() {
			t.Logf("the first AT port was sent %q", eg25.ports[0].Commands())
		}
	})
	r.eventually("ModemManager to take the first AT port", func() bool { return slices.Contains(r.managedPorts(), "ttyUSB2") })
	r.warn()
	status, err := r.client.GetStatus(t.Context())
	r.check(err)
	if !slices.ContainsFunc(status.Modems, func(m dbusapi.ModemStatus) bool { return m.Device == "/dev/ttyUSB3" }) {
		t.Errorf("the daemon's modems are %+v", status.Modems)
	}
	r.run("cbd", "doctor")
}
