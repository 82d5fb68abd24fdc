// Package usb finds the AT ports of USB modems, and who else uses a port. It reads
// /sys, /proc and /run, and opens no port.
package usb

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"cbd/modem/internal/source"
)

// A Port is an AT port of a known modem.
type Port struct {
	TTY    string // such as "ttyUSB2"
	rank   int    // 0 for the modem's first choice
	number int    // of its USB interface
	Device string // the modem's directory in sysfs
	id     string
	Model  string
}

// PortOf returns false unless tty is known to be a modem's AT port.
func PortOf(sysfs, tty string) (Port, bool) {
	d, i, onUSB := deviceOf(sysfs, tty)
	if !onUSB {
		return Port{}, false
	}
	port := Port{TTY: tty, rank: -1, number: i.number, Device: d.dir, id: d.id()}
	if l, known := layoutOf(d); known {
		port.Model, port.rank = l.name, l.rank(d, i)
	}
	return port, port.rank >= 0
}

// TTYName returns the kernel's name for the port at path, or "".
func TTYName(sysfs, path string) string {
	for _, name := range []string{filepath.Base(source.RealPath(path)), filepath.Base(path)} {
		if sysfsValue(filepath.Join(sysfs, "class", "tty", name), "dev") != "" {
			return name
		}
	}
	return ""
}

// A Modem is a known modem that is plugged in.
type Modem struct {
	Name  source.Name
	Ports []Port // the best first
}

// Device returns the modem's directory in sysfs.
func (m Modem) Device() string { return m.Ports[0].Device }

// Scan lists the known modems. It reads sysfs and opens no port.
func Scan(sysfs string) []Modem {
	var modems []Modem
	for _, tty := range serialPorts(sysfs) {
		port, known := PortOf(sysfs, tty)
		if !known {
			continue
		}
		i := slices.IndexFunc(modems, func(m Modem) bool { return m.Device() == port.Device })
		if i < 0 {
			i, modems = len(modems), append(modems, Modem{Name: port.modemName()})
		}
		modems[i].Ports = append(modems[i].Ports, port)
		slices.SortFunc(modems[i].Ports, func(a, b Port) int { return cmp.Or(a.rank-b.rank, a.number-b.number) })
	}
	return modems
}

// modemName names the modem by its serial number, or else by its socket.
func (p Port) modemName() source.Name {
	const imeiLength, maxSerial = 15, 40
	const digits = "0123456789"
	const letters = digits + "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz -_."
	serial := sysfsValue(p.Device, "serial")
	switch {
	case strings.Trim(serial, "0") == "", len(serial) > maxSerial, strings.Trim(serial, letters) != "",
		strings.EqualFold(serial, "0123456789ABCDEF"),                   // every module of a type has it
		len(serial) >= imeiLength && strings.Trim(serial, digits) == "": // an IMEI is not for showing
		return p.SocketName()
	}
	return source.Name("usb-" + p.id + "-" + strings.ReplaceAll(serial, " ", "_"))
}

// SocketName names the modem by where it is plugged in.
func (p Port) SocketName() source.Name {
	return source.Name("usb-" + p.id + "-port-" + filepath.Base(p.Device))
}
