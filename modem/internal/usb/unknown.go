package usb

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"cbd/internal/plain"
	"cbd/modem/internal/source"
)

// An UnknownModem is a USB device that looks like a modem, and has no known AT port.
type UnknownModem struct {
	// ID is the vendor and product, such as "1234:5678".
	ID string
	// Name is what the device calls itself. It may be empty.
	Name string
	// Ports are the paths of its serial ports, the likeliest AT port first. Those that
	// say that they have another use are left out.
	Ports []string
}

// A candidate is a serial port that may be an AT port.
type candidate struct {
	tty string
	usbInterface
}

// UnknownModems lists the modems that Scan passes over. It opens no port.
func UnknownModems(config source.Config) (modems []UnknownModem) {
	var devices []device
	candidates := map[string][]candidate{}
	for _, tty := range serialPorts(config.Sysfs) {
		if d, i, onUSB := deviceOf(config.Sysfs, tty); onUSB && !i.isNotAT() {
			if candidates[d.dir] == nil {
				devices = append(devices, d)
			}
			candidates[d.dir] = append(candidates[d.dir], candidate{tty, i})
		}
	}
	known := Scan(config.Sysfs)
	for _, d := range devices {
		isKnown := slices.ContainsFunc(known, func(m Modem) bool { return m.Device() == d.dir })
		if !isKnown && looksLikeModem(d, candidates[d.dir]) {
			modems = append(modems, describeUnknown(config, d, candidates[d.dir]))
		}
	}
	return modems
}

// looksLikeModem tells a modem from a serial adapter or a microcontroller board.
func looksLikeModem(d device, ports []candidate) bool {
	switch ports[0].driver() {
	case "option", "qcserial", "sierra":
		return true
	case "ftdi_sio", "cp210x", "ch341", "pl2303":
		return false
	}
	return len(ports) > 1 || slices.ContainsFunc(d.interfaces, usbInterface.isNetwork)
}

func describeUnknown(config source.Config, d device, ports []candidate) UnknownModem {
	name := sysfsValue(d.dir, "manufacturer") + " " + sysfsValue(d.dir, "product")
	m := UnknownModem{ID: d.id(), Name: strings.TrimSpace(plain.Line(strings.ToValidUTF8(name, "\ufffd")))}
	slices.SortStableFunc(ports, func(a, b candidate) int {
		return cmp.Or(b.likelihood(d)-a.likelihood(d), a.number-b.number)
	})
	for _, port := range ports {
		m.Ports = append(m.Ports, lastingPath(config.Dev, port.tty))
	}
	return m
}

// likelihood is higher for a port that is more probably an AT port. With nothing else to
// go by, it takes Qualcomm's usual order: diagnostics, GPS, then AT.
func (c candidate) likelihood(d device) int {
	switch {
	case slices.Contains(strings.Fields(c.label), "at"):
		return 3
	case c.descriptor == "ff/ff/40", c.descriptor == "02/02/01":
		return 2
	case c.number >= d.leadingNetworkInterfaces()+2:
		return 1
	default:
		return 0
	}
}

// lastingPath prefers udev's link to a port, which stays the same when it is replugged.
func lastingPath(dev, tty string) string {
	dir := filepath.Join(dev, "serial", "by-id")
	links, _ := os.ReadDir(dir)
	for _, link := range links {
		path := filepath.Join(dir, link.Name())
		if target, _ := os.Readlink(path); filepath.Base(target) == tty && plain.Line(path) == path {
			return path
		}
	}
	return filepath.Join(dev, tty)
}
