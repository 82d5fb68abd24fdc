package modem_test

import (
	"os"
	"testing"

	"cbd/internal/simulator/mmsim"
	"cbd/internal/simulator/privatebus"
	"cbd/modem"
)

// besideManager returns a configuration of "auto" with ModemManager on its bus.
func besideManager(t *testing.T, m machine, version string) (modem.Config, *mmsim.Manager) {
	t.Helper()
	dir, err := os.MkdirTemp("", "bus") // a socket's path must be short
	must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	bus, err := privatebus.Start(dir)
	must(t, err)
	t.Cleanup(bus.Stop)
	manager, err := mmsim.Start(bus.Address, mmsim.Options{Version: version})
	must(t, err)
	t.Cleanup(manager.Close)
	config := sandbox(m.root, "auto")
	config.SystemBus, config.AllowSavedChanges = bus.Address, true
	return config, manager
}

func TestAutoLeavesAModemToModemManager(t *testing.T) {
	m := newMachine(t)
	ports := m.plug(quectel())
	config, manager := besideManager(t, m, "1.24.2")
	b := startBench(t, config)
	b.find(quectelName)
	b.awaitState(modem.Starting, "port-probed")

	managed := manager.AddModem(mmsim.ModemOptions{Device: "/" + quectel().dir(), IgnoredPorts: []string{"ttyUSB3"}})
	b.await("the handover", func() bool { return b.status[quectelName] == nil && len(b.status) == 2 })
	for name := range b.status {
		if name != quectelName {
			b.find(name)
		}
	}
	b.awaitStatus("listening", func(s *modem.Status) bool { return s.State == modem.Listening })
	b.awaitAnother(modem.TextHeard, func() { managed.Broadcast(mmsim.Message{Channel: 4370, Text: "By the bus"}) })
	expectUntouched(t, ports...)
}

func TestAutoUsesThePortThatAnOldModemManagerLeaves(t *testing.T) {
	m := newMachine(t)
	ports := m.plug(quectel())
	config, manager := besideManager(t, m, "1.20.4")
	options := mmsim.ModemOptions{Device: "/" + quectel().dir(), Ports: []string{"ttyUSB2", "ttyUSB3"}, NoCellBroadcast: true}
	managed := manager.AddModem(options)
	b := startBench(t, config)
	b.find(quectelName)
	b.awaitState(modem.Failed, "port-managed")
	b.await("the complaint", func() bool { return b.status["modemmanager"] != nil })
	expectUntouched(t, ports...)

	managed.Remove()
	options.Ports, options.IgnoredPorts = []string{"ttyUSB2"}, []string{"ttyUSB3"}
	manager.AddModem(options)
	b.awaitState(modem.Listening)
	b.await("the complaint to end", func() bool { return b.status["modemmanager"] == nil })
	b.sim = ports[3]
	b.hears("Beside ModemManager")
	expectUntouched(t, ports[2])

	m.unplug(quectel(), ports)
	b.await("the complaint to return", func() bool { return b.status["modemmanager"] != nil })
}

func TestAutoTakesAPortThatUdevKeepsFromModemManager(t *testing.T) {
	m := newMachine(t)
	ports := m.plug(quectel())
	m.write("run/udev/data/c188:3", "E:ID_BUS=usb\nE:ID_MM_PORT_IGNORE=1")
	config, _ := besideManager(t, m, "1.24.2")
	b := startBench(t, config, (*modem.Pool).NeverRetry)
	b.find(quectelName)
	b.awaitState(modem.Listening)
	expectUntouched(t, ports[2])
}

func TestAutoTakesAModemThatModemManagerPassesOverAndGivesItBack(t *testing.T) {
	m := newMachine(t)
	m.plug(quectel())
	config, manager := besideManager(t, m, "1.20.4")
	b := startBench(t, config, (*modem.Pool).Hurry)
	b.find(quectelName)
	b.awaitState(modem.Listening)
	manager.AddModem(mmsim.ModemOptions{Device: "/" + quectel().dir(), Ports: []string{"ttyUSB2", "ttyUSB3"}, NoCellBroadcast: true})
	b.awaitState(modem.Failed, "port-managed")
}
