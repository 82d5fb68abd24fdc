package usb

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A device is a USB device as sysfs describes it.
type device struct {
	dir             string
	vendor, product string
	interfaces      []usbInterface // by rising number
}

// A usbInterface is one function of a device, or part of one.
type usbInterface struct {
	dir    string
	number int
	// descriptor is the class, subclass and protocol in hex, such as "ff/ff/40".
	descriptor string
	// label is the maker's name for the interface, in lower case. Most have none.
	label string
}

// serialPorts returns the names of the ports that USB devices provide.
func serialPorts(sysfs string) (ttys []string) {
	entries, _ := os.ReadDir(filepath.Join(sysfs, "class", "tty"))
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, "ttyUSB") || strings.HasPrefix(name, "ttyACM") {
			ttys = append(ttys, name)
		}
	}
	return ttys
}

// deviceOf returns the device and interface behind tty, or false if it is not on USB.
func deviceOf(sysfs, tty string) (device, usbInterface, bool) {
	dir, err := filepath.EvalSymlinks(filepath.Join(sysfs, "class", "tty", tty, "device"))
	if err != nil {
		return device{}, usbInterface{}, false
	}
	// A ttyACM's device is the interface; a ttyUSB's is a child of it.
	i, found := readInterface(dir)
	if !found {
		i, found = readInterface(filepath.Dir(dir))
	}
	if !found {
		return device{}, usbInterface{}, false
	}
	return readDevice(filepath.Dir(i.dir)), i, true
}

func readDevice(dir string) device {
	d := device{dir: dir, vendor: sysfsValue(dir, "idVendor"), product: sysfsValue(dir, "idProduct")}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !entry.IsDir() {
			continue
		}
		if i, found := readInterface(filepath.Join(dir, entry.Name())); found {
			d.interfaces = append(d.interfaces, i)
		}
	}
	slices.SortFunc(d.interfaces, func(a, b usbInterface) int { return a.number - b.number })
	return d
}

func readInterface(dir string) (usbInterface, bool) {
	number, err := strconv.ParseUint(sysfsValue(dir, "bInterfaceNumber"), 16, 8)
	if err != nil {
		return usbInterface{}, false
	}
	descriptor := sysfsValue(dir, "bInterfaceClass") + "/" + sysfsValue(dir, "bInterfaceSubClass") + "/" + sysfsValue(dir, "bInterfaceProtocol")
	return usbInterface{dir, int(number), descriptor, strings.ToLower(sysfsValue(dir, "interface"))}, true
}

func sysfsValue(dir, name string) string {
	value, _ := os.ReadFile(filepath.Join(dir, name))
	return strings.TrimSpace(string(value))
}

func (d device) id() string { return d.vendor + ":" + d.product }

// leadingNetworkInterfaces returns how many interfaces a network function takes up
// before all others. Such a function has one for control and one for data.
func (d device) leadingNetworkInterfaces() int {
	if len(d.interfaces) > 0 && d.interfaces[0].isNetwork() {
		return 2
	}
	return 0
}

// isNetwork reports whether i controls an ECM, NCM, MBIM or RNDIS function. RNDIS goes
// by three descriptors.
func (i usbInterface) isNetwork() bool {
	return slices.Contains([]string{"02/06/00", "02/0d/00", "02/0e/00", "02/02/ff", "e0/01/03", "ef/04/01"}, i.descriptor)
}

// isNotAT reports whether i says itself that it has another use. That outranks the
// table, since firmware can change a layout and keep its id.
func (i usbInterface) isNotAT() bool {
	const qualcommDiagnostics, qualcommGPS, androidDebugging = "ff/ff/30", "ff/ff/60", "ff/42/01"
	if slices.Contains([]string{qualcommDiagnostics, qualcommGPS, androidDebugging}, i.descriptor) {
		return true
	}
	uses := []string{"diag", "qcdm", "nmea", "gps", "gnss", "audio"}
	return slices.ContainsFunc(uses, func(use string) bool { return strings.Contains(i.label, use) })
}

// driver returns the name of the kernel's driver for i.
func (i usbInterface) driver() string {
	target, _ := os.Readlink(filepath.Join(i.dir, "driver"))
	return filepath.Base(target)
}
