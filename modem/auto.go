package modem

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"cbd/internal/filewatch"
	"cbd/modem/internal/modemmanager"
	"cbd/modem/internal/source"
	"cbd/modem/internal/usb"
)

// addAuto adds the finder, and ModemManager unless the user has named that too.
func (p *Pool) addAuto() {
	p.finder = newFinder(p)
	p.add(p.finder)
	p.sources[slices.Index(p.sources, source.Source(p.serial))] = p.finder.serial
	filter := &managerStatusFilter{emit: p.outbox.Emit}
	p.serial.StateChanged = func(from, to State) {
		filter.portChanged(from, to)
		p.finder.stateChanged.Signal()
	}
	if p.manager == nil {
		p.manager = modemmanager.New(p.config, filter.take, p.managerChanged)
		p.add(p.manager)
	}
}

func (p *Pool) managerChanged(state modemmanager.Overview) {
	if p.finder != nil {
		p.finder.managerChanged(state)
	}
}

// A finder is the source "auto": it runs a unit for each known USB modem that
// is plugged in, unless ModemManager serves it and leaves no AT port free.
type finder struct {
	pool   *Pool
	serial *sharedSerial
	// wake has the devices looked at again, and stateChanged only their units.
	wake, stateChanged source.Wakeup
	// managerScan is how long ModemManager may take to probe a new modem.
	managerScan time.Duration
	// manager is nil until it is known whether ModemManager runs.
	manager atomic.Pointer[managerView]
	found   map[string]*foundModem // by sysfs directory; belongs to Run
}

type managerView struct {
	modemmanager.Overview
	since time.Time // when ModemManager was first seen running
}

func newFinder(pool *Pool) *finder {
	return &finder{
		pool: pool, serial: newSharedSerial(pool.serial), wake: source.NewWakeup(), stateChanged: source.NewWakeup(),
		managerScan: time.Minute, found: make(map[string]*foundModem),
	}
}

func (f *finder) managerChanged(state modemmanager.Overview) {
	view := &managerView{state, time.Now()}
	if old := f.manager.Load(); old != nil && old.Running {
		view.since = old.since
	}
	f.manager.Store(view)
	f.wake.Signal()
}

// Select does nothing, because the modems that are found belong to the AT source.
func (f *finder) Select(Name, Selection) {}

// Check has the USB devices looked at again.
func (f *finder) Check() { f.wake.Signal() }

// Run follows the USB devices until ctx ends.
func (f *finder) Run(ctx context.Context) {
	config := f.pool.config
	watch := filewatch.New(config.Log)
	defer watch.Close()
	for ctx.Err() == nil {
		// sysfs sends no inotify events, but is complete before a node appears.
		watch.Follow(append(devicePaths(config), filepath.Join(config.Dev, "tty"))...)
		if view := f.manager.Load(); view != nil {
			f.update(ctx, view)
		}
		var again <-chan time.Time
		if wait, wanted := f.portRetry(); wanted || !watch.Works() {
			again = time.After(wait)
		}
		f.wait(ctx, watch, again)
	}
	for _, m := range f.found {
		m.stop()
	}
}

// wait returns when the devices may have changed. Meanwhile it keeps ModemManager's
// source informed.
func (f *finder) wait(ctx context.Context, watch *filewatch.Watch, again <-chan time.Time) {
	for {
		f.tellManager()
		select {
		case <-f.stateChanged:
			continue
		case <-watch.Changed():
		case <-f.wake:
		case <-again:
		case <-ctx.Done():
		}
		return
	}
}

func (f *finder) update(ctx context.Context, view *managerView) {
	var present []usb.Modem
	for _, m := range unclaimedModems(f.pool.config) {
		if view.serves(m) {
			m.Ports = f.sparePorts(m, view)
		}
		if f.hasNode(m) {
			present = append(present, m)
		}
	}
	for device, m := range f.found {
		if !slices.ContainsFunc(present, m.is) {
			delete(f.found, device)
			f.tellManager()
			m.stop()
			m.unit.Retire()
		}
	}
	for _, plugged := range present {
		m := f.found[plugged.Device()]
		if m == nil {
			m = &foundModem{finder: f, unit: f.pool.serial.UnitFor(f.freeName(plugged)), since: time.Now()}
			m.moves = rate.NewLimiter(rate.Every(time.Minute), 3)
			f.found[plugged.Device()] = m
		}
		f.serial.share(m.unit.Name(), view.serves(plugged))
		m.update(ctx, plugged, view)
	}
}

// portRetry returns when to look again for the sake of a modem that may need a better
// port. Nothing tells when another program closes one, or when a silent one would
// answer. The pause doubles each time, up to the check interval.
func (f *finder) portRetry() (wait time.Duration, wanted bool) {
	wait = f.pool.config.CheckInterval
	for _, m := range f.found {
		if better, since := m.betterPorts(); len(better) > 0 {
			wait, wanted = min(wait, max(time.Second, time.Since(since))), true
		}
	}
	return wait, wanted
}

func (f *finder) hasNode(m usb.Modem) bool {
	return slices.ContainsFunc(m.Ports, func(port usb.Port) bool {
		_, err := os.Stat(filepath.Join(f.pool.config.Dev, port.TTY))
		return err == nil
	})
}

// freeName falls back on the socket for a modem that shares its serial number.
func (f *finder) freeName(plugged usb.Modem) Name {
	for _, m := range f.found {
		if m.unit.Name() == plugged.Name {
			return plugged.Ports[0].SocketName()
		}
	}
	return plugged.Name
}

// serves reports whether ModemManager offers cell broadcast for m.
func (v *managerView) serves(m usb.Modem) bool {
	return slices.Contains(v.Serving, modemmanager.DevicePathOf(m.Device()))
}
