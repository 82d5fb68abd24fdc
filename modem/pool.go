// Package modem is a supervised source of cell broadcast pages and cell changes,
// from AT modems on serial ports (3GPP TS 27.005, TS 27.007), from ModemManager, and
// from Qualcomm modems on QRTR.
package modem

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"cbd/internal/qrtr"
	"cbd/modem/internal/at"
	"cbd/modem/internal/modemmanager"
	"cbd/modem/internal/qmi"
	"cbd/modem/internal/source"
	"cbd/modem/internal/usb"
)

const (
	eventBuffer = 256
	// stopWait bounds how long Run waits for a driver or trace writer that hangs.
	stopWait = 200 * time.Millisecond
)

// A Pool finds modems, keeps them set up, and merges what they report. Its
// methods are safe for concurrent use.
type Pool struct {
	config  Config
	outbox  *source.Outbox
	sources []source.Source

	// The policy "auto" joins these sources, which are also in the list above.
	serial  *at.Source
	manager *modemmanager.Source // nil unless a keyword needs it
	finder  *finder              // nil without "auto"
}

// A sourceKind is a word that Config.Sources may hold, and what it adds to a pool.
type sourceKind struct {
	keyword string
	add     func(*Pool)
}

// sourceKinds has a row for every source that is not a path.
func sourceKinds() []sourceKind {
	return []sourceKind{
		{sourceManager, (*Pool).addManager},
		{sourceQRTR, (*Pool).addQRTR},
		{sourceAuto, (*Pool).addAuto},
	}
}

// NewPool checks config and returns a pool that is ready to Run.
func NewPool(config Config) (*Pool, error) {
	config = withDefaults(config)
	if err := validate(config); err != nil {
		return nil, err
	}
	p := &Pool{config: config, outbox: source.NewOutbox(eventBuffer)}
	p.serial = at.New(config, p.outbox, usb.Inspector{Config: config}, devicePaths(config))
	p.add(p.serial)
	for _, kind := range sourceKinds() {
		if slices.Contains(config.Sources, kind.keyword) {
			kind.add(p)
		}
	}
	return p, nil
}

func (p *Pool) add(s source.Source) { p.sources = append(p.sources, s) }

func (p *Pool) addManager() {
	p.manager = modemmanager.New(p.config, p.outbox.Emit, p.managerChanged)
	p.manager.Required = true
	p.add(p.manager)
}

func (p *Pool) addQRTR() { p.add(qmi.New(p.config, p.outbox, qrtr.DefaultBus())) }

// Run serves the modems until ctx ends, and returns promptly then even if a
// port hangs. It may be called once.
func (p *Pool) Run(ctx context.Context) {
	var workers sync.WaitGroup
	for _, s := range p.sources {
		workers.Go(func() { s.Run(ctx) })
	}
	<-ctx.Done()
	p.outbox.Stop()

	finished := make(chan struct{})
	go func() {
		workers.Wait()
		close(finished)
	}()
	select {
	case <-finished:
	case <-time.After(stopWait):
	}
}

// Events returns what the modems report, each modem's in order. A slow reader
// holds the modems up and loses nothing. The channel is never closed.
func (p *Pool) Events() <-chan Event { return p.outbox.Events() }

// Select sets the channels that a modem should receive. It does not block, and
// only the latest selection counts. A modem is Starting until its first.
func (p *Pool) Select(name Name, selection Selection) {
	for _, s := range p.sources {
		s.Select(name, selection)
	}
}

// Check has every modem checked at once. It does not block.
func (p *Pool) Check() {
	for _, s := range p.sources {
		s.Check()
	}
}

// Command sends one AT command, such as "AT+CRSM=192,28485", and returns the
// lines of its reply without the echo and the final OK. If the modem refuses,
// the error quotes its last line and has a method Refused() bool.
func (p *Pool) Command(ctx context.Context, name Name, line string) ([]string, error) {
	for _, s := range p.sources {
		if commander, ok := s.(source.Commander); ok && commander.Has(name) {
			return commander.Command(ctx, name, line)
		}
	}
	return nil, fmt.Errorf("no modem named %q takes commands", name)
}

// Counters returns the totals for a modem, all zero if its source keeps none.
func (p *Pool) Counters(name Name) Counters {
	for _, s := range p.sources {
		if counter, ok := s.(source.Counter); ok {
			if counters, known := counter.Counters(name); known {
				return counters
			}
		}
	}
	return Counters{}
}

// Record returns a modem's make, firmware and recent dialogue, fit for a public
// report. It is empty if the modem's source keeps none.
func (p *Pool) Record(name Name) Record {
	for _, s := range p.sources {
		if recorder, ok := s.(source.Recorder); ok {
			if record, known := recorder.Record(name); known {
				return record
			}
		}
	}
	return Record{}
}
