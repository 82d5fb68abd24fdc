package modem

import (
	"sync"

	"cbd/modem/internal/modemmanager"
)

// A managerStatusFilter hides the problems of ModemManager as a whole, which the
// pseudo-modem "modemmanager" carries, for as long as a serial port does the job.
type managerStatusFilter struct {
	emit func(Event)

	mu      sync.Mutex
	status  *Status // nil while there is no such problem
	shown   *Status
	serving int
}

// take gets every event of the ModemManager source.
func (c *managerStatusFilter) take(event Event) {
	if event.Modem != modemmanager.PseudoModem {
		c.emit(event)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if event.Kind == StatusChanged || event.Kind == Removed {
		c.status = event.Status
		c.update()
	}
}

// portChanged notes that a serial modem went from one state to another.
func (c *managerStatusFilter) portChanged(from, to State) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if from == Listening || from == Off {
		c.serving--
	}
	if to == Listening || to == Off {
		c.serving++
	}
	c.update()
}

func (c *managerStatusFilter) update() {
	show := c.status
	if c.serving > 0 {
		show = nil
	}
	switch show {
	case c.shown:
	case nil:
		c.emit(Event{Kind: Removed, Modem: modemmanager.PseudoModem})
	default:
		c.emit(Event{Kind: StatusChanged, Modem: modemmanager.PseudoModem, Status: show})
	}
	c.shown = show
}
