package at

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// PrepareSleep returns once the cell reports of every open port are off.
func (s *Source) PrepareSleep(ctx context.Context) error {
	s.asleep.Store(true)
	units := s.allUnits()
	failures := make([]error, len(units))
	var workers sync.WaitGroup
	for i, u := range units {
		workers.Go(func() { failures[i] = u.prepareSleep(ctx) })
	}
	workers.Wait()
	return errors.Join(failures...)
}

// Resume switches cell reports on, asks for the cell, and checks every modem.
func (s *Source) Resume() {
	s.asleep.Store(false)
	for _, u := range s.allUnits() {
		u.tasks.add(taskResume | taskCheck)
	}
}

func (u *Unit) prepareSleep(ctx context.Context) error {
	s := u.session.Load()
	if s == nil {
		return nil
	}
	// This has the receiver look at what it is holding back. It fails only on a closed port.
	_ = s.port.SetReadDeadline(time.Now())
	_, err := s.submit(ctx, func() ([]string, error) {
		err := s.pauseCellReports()
		s.settleDoubts()
		return nil, err
	})
	if err != nil && !errors.Is(err, errPortClosed) { // a closed port wakes nothing
		return fmt.Errorf("switching off the cell reports of %s: %w", u.name, err)
	}
	return nil
}

// settleDoubts runs a check that is waiting for its turn. Put off, it might leave a
// modem that has restarted deaf for as long as the device sleeps.
func (s *session) settleDoubts() {
	if _, wanted := s.receiver.doubts.wait(time.Now()); wanted && s.ready {
		s.work(taskDoubt)
		s.unit.publish(s.status())
		if !s.ready {
			s.unit.tasks.add(taskRetry)
		}
	}
}

// cellReports is the state of one domain's unsolicited registration lines.
type cellReports struct {
	// level is the setting while the device is awake: 0 for none, 2 with the cell.
	level int
	// paused says that the setting may have been changed to 0 for sleep.
	paused bool
}

func (s *session) pauseCellReports() error {
	var failures []error
	for d := range domainCount {
		// The device may have woken while this waited for its turn.
		if reports := &s.reports[d]; reports.level > 0 && s.unit.owner.asleep.Load() {
			reports.paused = true
			_, err := s.ask("AT" + d.name() + "=0")
			failures = append(failures, err)
		}
	}
	return errors.Join(failures...)
}

// resumeCellReports must come before any question about the cell. A modem whose
// reports are off answers without the cell, which would look like a move.
func (s *session) resumeCellReports() {
	for d := range domainCount {
		if reports := &s.reports[d]; reports.paused {
			reports.paused = !s.tell(fmt.Sprintf("AT%s=%d", d.name(), reports.level))
		}
	}
}
