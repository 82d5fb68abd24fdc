// Package qmi is the source that talks QMI to a Qualcomm modem over QRTR. It follows
// libqmi's definitions and published captures, and has not met hardware.
//
// A Source opens a socket whenever it can, and runs a session on it. The session sets
// the modem up, while its reader turns datagrams into events. The one socket is a client
// of four services: WMS for broadcasts, NAS for the cell, DMS for flight mode and UIM for
// the card. WMS also carries SMS. ruleFor says what may be sent to it, and broadcastIn
// what is taken from it.
package qmi

import (
	"context"
	"fmt"
	"log/slog"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"cbd/internal/health"
	"cbd/internal/qrtr"
	"cbd/modem/internal/source"
)

// Name is the modem's name. The source serves one.
const Name source.Name = "qrtr"

// patience holds every wait on the modem, so that tests can shorten them.
type patience struct {
	reply, cardReply      time.Duration
	firstRetry, lastRetry time.Duration
	// rival is the time between repairs of a list that another program keeps undoing.
	rival time.Duration
}

// A Source serves the modem on a QRTR bus.
type Source struct {
	bus      qrtr.Bus
	interval time.Duration
	patience patience
	outbox   *source.Outbox
	log      *slog.Logger
	lossLog  *rate.Limiter
	record   record

	selection atomic.Pointer[source.Selection] // nil before the first Select
	session   atomic.Pointer[session]          // nil while the socket is closed
	asleep    atomic.Bool                      // from PrepareSleep until Resume
	tasks     atomic.Uint32
	wake      source.Wakeup
	count     struct{ pages, damaged, reconnects, reboots, timeouts, repairs atomic.Uint64 }
	// seenRemote is set once a modem has shown itself on another processor.
	seenRemote atomic.Bool

	// The rest belongs to Run.
	list   channelList
	status source.Status
}

// New returns a source for the modem on bus.
func New(config source.Config, outbox *source.Outbox, bus qrtr.Bus) *Source {
	s := &Source{
		bus: bus, interval: config.CheckInterval, outbox: outbox, wake: source.NewWakeup(),
		log: config.Log.With("modem", string(Name)), lossLog: rate.NewLimiter(rate.Every(time.Minute), 5),
		patience: patience{
			reply: 5 * time.Second, cardReply: 12 * time.Second,
			firstRetry: 500 * time.Millisecond, lastRetry: time.Minute, rival: 10 * time.Second,
		},
	}
	s.list.added = loadAdded(config.StateDir, s.log)
	if config.Trace != nil {
		s.record.trace = source.NewTrace(config.Trace)
	}
	return s
}

// Run serves the modem until ctx ends. It leaves the modem's settings as they are, since
// other programs share them.
func (s *Source) Run(ctx context.Context) {
	var workers sync.WaitGroup
	defer workers.Wait()
	if s.record.trace != nil {
		workers.Go(func() { s.record.trace.Run(ctx) })
	}
	for failures := 0; ; failures++ {
		socket, err := s.open()
		if err == nil {
			s.publish(source.Status{State: source.Starting, Device: string(Name)})
			session := newSession(s, socket)
			if err = session.run(ctx); session.observed().listed {
				failures = 0
			}
		}
		if ctx.Err() != nil {
			return
		}
		s.publish(source.Status{State: source.Failed, Device: string(Name), Problems: []source.Problem{health.New(health.QRTRUnavailable, err.Error())}})
		select {
		case <-time.After(s.backOff(failures)):
		case <-s.wake:
		case <-ctx.Done():
			return
		}
		if socket != nil {
			s.count.reconnects.Add(1)
		}
	}
}

// open returns a socket on which the list of servers is about to arrive.
func (s *Source) open() (*qrtr.Socket, error) {
	socket, err := s.bus.Open()
	if err != nil {
		return nil, err
	}
	if err := socket.Lookup(); err != nil {
		socket.Close()
		return nil, fmt.Errorf("there is no name service: %w", err)
	}
	return socket, nil
}

// backOff returns the wait before the next try after so many failures.
func (s *Source) backOff(failures int) time.Duration {
	return min(s.patience.firstRetry<<min(failures, 16), s.patience.lastRetry)
}

// publish sends status unless it is the one last sent.
func (s *Source) publish(status source.Status) {
	if reflect.DeepEqual(status, s.status) {
		return
	}
	if status.State != s.status.State {
		s.record.remark("state " + string(status.State))
	}
	s.status = status
	s.emit(source.Event{Kind: source.StatusChanged, Status: &status})
}

func (s *Source) emit(event source.Event) {
	event.Modem = Name
	s.outbox.Emit(event)
}

func (s *Source) plan(t task) {
	s.tasks.Or(uint32(t))
	s.wake.Signal()
}

// Select sets the channels that the modem should receive.
func (s *Source) Select(name source.Name, selection source.Selection) {
	if name == Name {
		selection = slices.Clone(selection)
		s.selection.Store(&selection)
		s.plan(taskChannels)
	}
}

// Check has the modem's settings read back.
func (s *Source) Check() { s.plan(taskCheck) }

// PrepareSleep returns once the modem's cell reports are off.
func (s *Source) PrepareSleep(ctx context.Context) error {
	s.asleep.Store(true)
	if open := s.session.Load(); open != nil && open.observed().offers(qrtr.NAS) {
		if err := open.switchCellReports(ctx); err != nil {
			return fmt.Errorf("switching off the cell reports of %s: %w", Name, err)
		}
	}
	return nil
}

// Resume switches cell reports on, asks for the cell, and checks the modem.
func (s *Source) Resume() {
	s.asleep.Store(false)
	s.plan(taskResume | taskCheck)
}

// Has reports whether name is this source's modem.
func (s *Source) Has(name source.Name) bool { return name == Name }

// Command runs one of the commands with which package sim reaches a card's files.
func (s *Source) Command(ctx context.Context, _ source.Name, line string) ([]string, error) {
	open := s.session.Load()
	if open == nil {
		return nil, errAbsent
	}
	reply, err := open.command(ctx, line)
	if err != nil {
		return nil, err
	}
	return []string{reply}, nil
}

// Counters returns the totals for the modem.
func (s *Source) Counters(name source.Name) (source.Counters, bool) {
	c := &s.count
	return source.Counters{
		Pages: c.pages.Load(), BadLines: c.damaged.Load(), Reconnects: c.reconnects.Load(),
		Reboots: c.reboots.Load(), Timeouts: c.timeouts.Load(), Repairs: c.repairs.Load(),
	}, name == Name
}

// Record returns the modem's make, firmware and recent dialogue.
func (s *Source) Record(name source.Name) (source.Record, bool) {
	if name != Name {
		return source.Record{}, false
	}
	id := s.record.identity()
	return source.Record{Model: id.model, Firmware: id.firmware, Dialogue: s.record.ring.Dialogue("QMI")}, true
}
