// Package modemmanager is the source that listens through ModemManager, on D-Bus.
package modemmanager

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"cbd/modem/internal/source"
)

// PseudoModem is the pseudo-modem that carries problems of ModemManager as a whole.
const PseudoModem source.Name = "modemmanager"

// Overview is what the rest of a Pool needs to stay out of ModemManager's way.
type Overview struct {
	Running bool
	// Ports are the device names, such as ttyUSB2, of every modem that it manages.
	// Ports that it ignores are left out.
	Ports []string
	// Serving are the sysfs paths of the modems for which it offers cell broadcast,
	// or will once they are unlocked and enabled.
	Serving []string
}

// timing holds the delays that tests shorten.
type timing struct {
	// answer is how long ModemManager may take over a call that it answers from
	// memory, and work how long over one that involves polkit or the modem.
	answer, work time.Duration
	// linger is how long a finished message stays at least. Phosh reads the same
	// objects, and needs two round trips after Added to get at the text.
	linger time.Duration
	// overdue is when an unfinished warning becomes a Problem, and abandon when any
	// unfinished message is deleted.
	overdue, abandon time.Duration
	// retry is the first pause before something that failed is tried again.
	retry time.Duration
	// rival is the pause between rewrites of a list that another client keeps changing.
	rival time.Duration
}

// A Source is the source that listens through ModemManager. All its state belongs
// to the goroutine of Run, except the fields that say otherwise.
type Source struct {
	// Required says that the user named this source, so its absence is a Problem.
	Required bool
	// interval is the time between periodic checks, or 0 for none.
	interval time.Duration

	bus     string
	log     *slog.Logger
	emit    func(source.Event)
	changed func(Overview)
	timing  timing

	state  *Overview      // as last reported
	status *source.Status // of the pseudo-modem, while there is one

	// Other goroutines leave word in these, and then send on wake.
	wake     chan struct{}
	checkDue atomic.Bool
	mu       sync.Mutex
	wanted   map[source.Name]*source.Selection // has a key for each modem, nil until it is selected for
}

// New returns a source on config.SystemBus. emit may block, but must return once the
// context of Run is cancelled. changed is told what ModemManager holds.
func New(config source.Config, emit func(source.Event), changed func(Overview)) *Source {
	return &Source{
		bus: config.SystemBus, log: config.Log, interval: config.CheckInterval, emit: emit, changed: changed,
		timing: timing{
			answer: 10 * time.Second, work: time.Minute, linger: time.Second,
			overdue: time.Minute, abandon: 90 * time.Minute,
			retry: time.Second, rival: 10 * time.Second,
		},
		wake:   make(chan struct{}, 1),
		wanted: map[source.Name]*source.Selection{},
	}
}

// Run follows the bus and ModemManager until ctx is cancelled.
func (m *Source) Run(ctx context.Context) {
	redial := redialer{address: busAddress(m.bus)}
	defer redial.reset()
	for {
		began := time.Now()
		err := m.attend(ctx, redial.address, redial.unwatch)
		if ctx.Err() != nil {
			return
		}
		m.log.Debug("no bus to find ModemManager on", "error", err)
		m.report(Overview{}, m.absence("the system bus cannot be reached"))
		if time.Since(began) > m.timing.answer {
			redial.reset()
		}
		if !redial.wait(ctx, m.wake) {
			return
		}
	}
}

// Select says what a modem should receive. It never blocks.
func (m *Source) Select(name source.Name, selection source.Selection) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, known := m.wanted[name]; known {
		selection = slices.Clone(selection)
		m.wanted[name] = &selection
		m.nudge()
	}
}

// Check has everything read afresh, and whatever failed tried again. It never blocks.
func (m *Source) Check() {
	m.checkDue.Store(true)
	m.nudge()
}

func (m *Source) nudge() {
	select {
	case m.wake <- struct{}{}:
	default:
	}
}

// selection returns what was last asked for the modem, or nil if nothing was.
func (m *Source) selection(name source.Name) *source.Selection {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.wanted[name]
}

// claim takes name for a modem, and reports whether it was free.
func (m *Source) claim(name source.Name) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, taken := m.wanted[name]; taken {
		return false
	}
	m.wanted[name] = nil
	return true
}

func (m *Source) release(name source.Name) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.wanted, name)
}

// report passes on what has changed about ModemManager as a whole. A nil status
// means that nothing is wrong with it.
func (m *Source) report(state Overview, status *source.Status) {
	if old := m.state; old == nil || old.Running != state.Running ||
		!slices.Equal(old.Ports, state.Ports) || !slices.Equal(old.Serving, state.Serving) {
		m.state = &state
		m.changed(state)
	}
	switch {
	case sameStatus(m.status, status):
	case status == nil:
		m.emit(source.Event{Kind: source.Removed, Modem: PseudoModem})
	default:
		m.emit(source.Event{Kind: source.StatusChanged, Modem: PseudoModem, Status: status})
	}
	m.status = status
}
