package at

import (
	"errors"
	"fmt"
	"os"
	"time"
)

// A dialogue sends commands to a modem, one at a time, and keeps each reply with
// its command. It belongs to the session's goroutine.
type dialogue struct {
	unit     *Unit
	port     *Port
	receiver *receiver
	closed   <-chan struct{} // the receiver has stopped

	inStep   bool // no reply is outstanding
	answered bool // the modem has answered at least once
	probes   int
	// broken fails every command at once until it is cleared, so that a series of
	// commands need not check each for a modem that has gone.
	broken error
}

// ask sends a command and returns its reply. An error that leaves d.broken nil
// concerns this command alone.
func (d *dialogue) ask(line string) ([]string, error) { return d.place(newCall(line)) }

func (d *dialogue) place(c *call) ([]string, error) {
	if d.getInStep() != nil {
		return nil, d.broken
	}
	err := d.exchange(c, d.timeout(c.name))
	switch {
	case err == nil:
		return c.lines, nil
	case errors.Is(err, errNoAnswer):
		d.unit.count.timeouts.Add(1)
		d.unit.trace.remark("no answer to " + c.title())
		d.inStep = false
		err = fmt.Errorf("%s got %w", c.title(), err)
		_ = d.getInStep() // sets d.broken if the modem is silent altogether
	case errors.Is(err, errRebooted), errors.Is(err, errPortClosed):
		d.inStep, d.broken = false, err
	}
	return nil, err
}

// tell sends a command and reports whether the modem took it.
func (d *dialogue) tell(line string) bool {
	_, err := d.ask(line)
	return err == nil
}

// query sends a command and returns the fields of the reply that bears its name.
func (d *dialogue) query(line string) (fields, error) {
	lines, err := d.ask(line)
	if err != nil {
		return nil, err
	}
	values := findFields(lines, newCall(line).name)
	if values == nil {
		return nil, fmt.Errorf("%s got an empty reply", line)
	}
	return values, nil
}

func (d *dialogue) timeout(name string) time.Duration {
	switch name {
	case "+CSCB", "+CRSM", "+CSIM", "+CUSATE", "+COPS", "+CPMS", "+CMGD":
		return d.unit.owner.Patience.SlowCommand
	}
	return d.unit.owner.Patience.Command
}

// getInStep waits out the replies to earlier commands, ours or those of whoever
// had the port before. It returns d.broken.
func (d *dialogue) getInStep() error {
	const tries = 3
	for try := 0; try < tries && !d.inStep && d.broken == nil; try++ {
		line := marker
		if d.probes++; !d.answered && d.probes%tries == 0 {
			line = verboseMarker
		}
		err := d.exchange(newProbe(line), d.unit.owner.Patience.Probe)
		if errors.Is(err, errRebooted) || errors.Is(err, errPortClosed) {
			d.broken = err
		} else if !errors.Is(err, errNoAnswer) {
			d.inStep, d.answered = true, true
		}
	}
	if !d.inStep && d.broken == nil {
		d.broken = errSilent
	}
	return d.broken
}

// exchange writes c and waits for its end.
func (d *dialogue) exchange(c *call, timeout time.Duration) error {
	outbox := d.unit.owner.outbox
	c.move = d.receiver.cells.moves.Load()
	d.receiver.pending.Store(c)
	defer d.receiver.pending.Store(nil)
	stalls := outbox.Stalls()
	if err := d.write(c, timeout); err != nil {
		return err
	}

	timer := time.NewTimer(timeout)
	defer timer.Stop()
	outcome := errNoAnswer
	for {
		select {
		case err := <-c.done:
			return err
		case <-d.closed:
			return errPortClosed
		case <-c.stray:
			// Either a late reply, or a modem that does not know the marker.
			outcome = nil
			timer.Reset(d.unit.owner.Patience.Settle)
		case <-timer.C:
			if !outbox.StalledSince(stalls) {
				return outcome
			}
			stalls = outbox.Stalls()
			timer.Reset(timeout)
		}
	}
}

func (d *dialogue) write(c *call, timeout time.Duration) error {
	d.unit.trace.sent(c)
	err := d.port.SetWriteDeadline(time.Now().Add(timeout))
	if err == nil {
		_, err = d.port.WriteString(c.line + "\r")
	}
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return errNoAnswer
	case err != nil:
		return errPortClosed
	}
	return nil
}
