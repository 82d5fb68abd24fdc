// Package usb finds the AT ports of USB modems, and who else uses a port. It reads
// /sys, /proc and /run, and opens no port.
package usb

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"cbd/modem/internal/source"
)

// A Port is an AT port of a known modem.
type Port struct {
	TTY    string // such as "ttyUSB2"
	rank   int    // 0 for the modem's first choice
	Device string // the modem's directory in sysfs
	id     string
	Model  string
}

// PortOf returns false unless tty is known to be a modem's AT port.
func PortOf(sysfs, tty string) (Port, bool) {
	dir, err := filepath.EvalSymlinks(filepath.Join(sysfs, "class", "tty", tty, "device"))
	if err != nil {
		return Port{}, false
	}
	// A ttyACM's device is the interface; a ttyUSB's is a child of it.
	if sysfsValue(dir, "bInterfaceNumber") == "" {
		dir = filepath.Dir(dir)
	}
	number, err := strconv.ParseUint(sysfsValue(dir, "bInterfaceNumber"), 16, 8)
	if err != nil {
		return Port{}, false
	}
	port := Port{TTY: tty, rank: -1, Device: filepath.Dir(dir)}
	port.id = sysfsValue(port.Device, "idVendor") + ":" + sysfsValue(port.Device, "idProduct")
	if model, known := modelOf(port.id); known {
		port.Model, port.rank = model.name, slices.Index(model.interfaces, int(number))
	} else if strings.HasPrefix(port.id, "12d1:") {
		port.Model, port.rank = "Huawei", huaweiRank(dir)
	}
	return port, port.rank >= 0
}

// huaweiRank goes by the interface's descriptor, in which Huawei names its use.
func huaweiRank(dir string) int {
	subclass := sysfsValue(dir, "bInterfaceSubClass")
	if sysfsValue(dir, "bInterfaceClass") != "ff" || subclass != "01" && subclass != "02" {
		return -1
	}
	return slices.Index([]string{"02", "01"}, sysfsValue(dir, "bInterfaceProtocol"))
}

func sysfsValue(dir, name string) string {
	value, _ := os.ReadFile(filepath.Join(dir, name))
	return strings.TrimSpace(string(value))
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
	entries, _ := os.ReadDir(filepath.Join(sysfs, "class", "tty"))
	var modems []Modem
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), "ttyUSB") && !strings.HasPrefix(entry.Name(), "ttyACM") {
			continue
		}
		port, known := PortOf(sysfs, entry.Name())
		if !known {
			continue
		}
		i := slices.IndexFunc(modems, func(m Modem) bool { return m.Device() == port.Device })
		if i < 0 {
			i, modems = len(modems), append(modems, Modem{Name: port.modemName()})
		}
		modems[i].Ports = append(modems[i].Ports, port)
		slices.SortFunc(modems[i].Ports, func(a, b Port) int { return a.rank - b.rank })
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
