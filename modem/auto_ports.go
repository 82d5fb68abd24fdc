package modem

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"cbd/modem/internal/at"
	"cbd/modem/internal/usb"
)

// A foundModem is a USB modem that "auto" has found. As an at.Locator it picks the
// best of its AT ports that no other program has or is about to take.
type foundModem struct {
	finder  *finder
	unit    *at.Unit
	since   time.Time
	plugged atomic.Pointer[usb.Modem]
	opened  atomic.Pointer[openedPort] // nil while the unit looks for a port
	// moves limits how often the unit goes back to a port that may still not answer.
	moves *rate.Limiter

	cancel context.CancelFunc // nil while the unit is not running
	done   chan struct{}
}

type openedPort struct {
	port usb.Port
	at   time.Time
}

func (m *foundModem) is(plugged usb.Modem) bool {
	ours := m.plugged.Load()
	return ours.Device() == plugged.Device() && ours.Name == plugged.Name
}

// update has the unit run with the latest facts, giving way to ModemManager.
func (m *foundModem) update(ctx context.Context, plugged usb.Modem, view *managerView) {
	m.plugged.Store(&plugged)
	open := m.unit.OpenPath()
	if open != "" && slices.Contains(view.Ports, filepath.Base(open)) || m.shouldMove() {
		m.stop()
	} else if open == "" {
		m.unit.Wake()
	}
	if m.cancel == nil {
		ctx, m.cancel = context.WithCancel(ctx)
		m.done = make(chan struct{})
		go func() {
			defer close(m.done)
			m.unit.Run(ctx, m)
		}()
	}
}

func (m *foundModem) stop() {
	m.cancel()
	<-m.done
	m.cancel = nil
	m.opened.Store(nil)
}

// betterPorts returns the ports that rank above the open one, unless broadcasts come
// to that. Many modems send them to their first port only, and that may have failed
// for just a moment: udev grants ports in no fixed order, and a modem may be starting.
func (m *foundModem) betterPorts() (better []usb.Port, since time.Time) {
	opened, ports := m.opened.Load(), m.plugged.Load().Ports
	if opened == nil || m.unit.Hears() {
		return nil, time.Time{}
	}
	return ports[:max(0, slices.Index(ports, opened.port))], opened.at
}

// shouldMove reports whether the modem is deaf on the open port, and a better one is free.
func (m *foundModem) shouldMove() bool {
	better, _ := m.betterPorts()
	return m.unit.OnWrongPort() && slices.ContainsFunc(better, m.isFree) && m.moves.Allow()
}

func (m *foundModem) isFree(port usb.Port) bool {
	opened, err := m.openIfFree(port)
	if err == nil {
		opened.Release()
	}
	return err == nil
}

func (m *foundModem) node(port usb.Port) string {
	return filepath.Join(m.finder.pool.config.Dev, port.TTY)
}

func (m *foundModem) Describe() (device, model string) {
	best := m.plugged.Load().Ports[0]
	return m.node(best), best.Model
}

func (m *foundModem) Paths() []string {
	var paths []string
	for _, port := range m.plugged.Load().Ports {
		paths = append(paths, m.node(port))
	}
	return paths
}

func (m *foundModem) Open(turn int) (*at.Port, error) {
	ports := m.plugged.Load().Ports
	m.opened.Store(nil)
	var worst error
	for i := range ports {
		candidate := ports[(turn+i)%len(ports)]
		port, err := m.openIfFree(candidate)
		if err == nil {
			m.opened.Store(&openedPort{candidate, time.Now()})
			m.finder.wake.Signal() // it may have to watch for a better port
			return port, nil
		}
		// An obstacle that the user can remove says most.
		if worst == nil || errors.Is(worst, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
			worst = err
		}
	}
	return nil, worst
}

func (m *foundModem) openIfFree(port usb.Port) (*at.Port, error) {
	config := m.finder.pool.config
	// The kernel may have given the name to another device since the scan.
	if current, known := usb.PortOf(config.Sysfs, port.TTY); !known || current != port {
		return nil, fs.ErrNotExist
	}
	if err := m.managerClaim(port); err != nil {
		return nil, err
	}
	if holders := usb.HoldersOf(config, m.node(port)); len(holders) > 0 {
		return nil, at.HeldBy(holders[0].String())
	}
	return m.finder.pool.serial.OpenPort(m.node(port))
}

// managerClaim returns an error if ModemManager has the port or may yet take it.
func (m *foundModem) managerClaim(port usb.Port) error {
	view, pool := m.finder.manager.Load(), m.finder.pool
	switch {
	case !view.Running:
		return nil
	case view.serves(*m.plugged.Load()) && slices.Contains(view.Ports, port.TTY):
		return at.ErrManagerProbing // the finder is about to hand the modem over
	case slices.Contains(view.Ports, port.TTY):
		return at.ErrManagerHolds
	case view.serves(*m.plugged.Load()), usb.ManagerIgnores(pool.config, port.TTY), view.hasProbed(port.Device):
		return nil
	case min(time.Since(m.since), time.Since(view.since)) < m.finder.managerScan:
		return at.ErrManagerProbing
	}
	return nil
}

// hasProbed reports whether ModemManager has made a modem of the USB device, and
// so has taken all the ports that it wants.
func (v *managerView) hasProbed(device string) bool {
	for _, pattern := range []string{"*/tty*", "*/tty/*", "*/usbmisc/*", "*/net/*"} {
		names, _ := fs.Glob(os.DirFS(device), pattern)
		if slices.ContainsFunc(names, func(name string) bool { return slices.Contains(v.Ports, filepath.Base(name)) }) {
			return true
		}
	}
	return false
}
