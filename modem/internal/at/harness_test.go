package at_test

import (
	"cmp"
	"context"
	"log/slog"
	"testing"
	"time"

	"go.uber.org/goleak"

	"cbd/internal/simulator/modemsim"
	"cbd/modem/internal/at"
	"cbd/modem/internal/modemtest"
	"cbd/modem/internal/source"
)

// A pool is the source alone, on a system that knows nothing about its ports.
type pool struct {
	*at.Source
	*source.Outbox
}

func (p pool) Run(ctx context.Context) {
	context.AfterFunc(ctx, p.Stop)
	p.Source.Run(ctx)
}

func (p pool) Counters(name source.Name) source.Counters {
	counters, _ := p.Source.Counters(name)
	return counters
}

type unknownPorts struct{}

func (unknownPorts) Outlet(string) source.Outlet { return source.OutletUnknown }
func (unknownPorts) Holder(string) string        { return "" }

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func startBench(t testing.TB, config source.Config, prepare ...func(*at.Patience)) *modemtest.Bench {
	config.Baud = cmp.Or(config.Baud, 115200)
	config.CheckInterval = cmp.Or(config.CheckInterval, time.Hour)
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	outbox := source.NewOutbox(256)
	s := at.New(config, outbox, unknownPorts{}, config.Sources)
	for _, f := range prepare {
		f(&s.Patience)
	}
	return modemtest.Start(t, pool{s, outbox}, source.Name(config.Sources[0]))
}

// attach runs a pool on sim with the usual selection.
func attach(t testing.TB, sim *modemsim.Modem, prepare ...func(*at.Patience)) *modemtest.Bench {
	t.Helper()
	return attachWith(t, sim, modemtest.Usual(t), prepare...)
}

func attachWith(t testing.TB, sim *modemsim.Modem, s source.Selection, prepare ...func(*at.Patience)) *modemtest.Bench {
	t.Helper()
	config := modemtest.Sandbox(t.TempDir(), sim.Path())
	config.AllowSavedChanges = true
	b := startBench(t, config, prepare...)
	b.Sim = sim
	b.Pool.Select(b.Name, s)
	return b
}

// listening returns a bench whose modem is set up.
func listening(t testing.TB, opts modemsim.Options, prepare ...func(*at.Patience)) *modemtest.Bench {
	t.Helper()
	b := attach(t, modemtest.StartSim(t, opts), prepare...)
	b.AwaitState(source.Listening)
	return b
}
