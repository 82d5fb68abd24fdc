package usb

import (
	"path/filepath"

	"cbd/modem/internal/source"
)

// An Inspector tells what the system knows about a port, without opening it.
type Inspector struct{ Config source.Config }

// Holder names another process that has the port, or returns "" if none is seen.
func (i Inspector) Holder(path string) string {
	if holders := HoldersOf(i.Config, path); len(holders) > 0 {
		return holders[0].String()
	}
	return ""
}

// Outlet says which of its module's ports is at path.
func (i Inspector) Outlet(path string) source.Outlet {
	config := i.Config
	tty := TTYName(config.Sysfs, path)
	if port, known := PortOf(config.Sysfs, tty); known && port.rank <= 1 {
		return []source.Outlet{source.OutletAT, source.OutletModem}[port.rank]
	}
	// A ttyUSB that is not in the table may be either a modem or an adapter.
	if sysfsValue(filepath.Join(config.Sysfs, "class", "tty", tty), "uartclk") != "" {
		return source.OutletUART
	}
	return source.OutletUnknown
}
