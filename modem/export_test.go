package modem

import (
	"time"

	"cbd/modem/internal/modemtest"
)

// Hurry shortens the waits of a pool with the source "auto".
func (p *Pool) Hurry() {
	modemtest.Hurry(&p.serial.Patience)
	p.finder.managerScan = time.Second
}

// NeverRetry leaves only events to end a failure.
func (p *Pool) NeverRetry() { modemtest.NeverRetry(&p.serial.Patience) }
