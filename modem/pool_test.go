package modem_test

import (
	"bytes"
	"io"
	"testing"

	"cbd/internal/simulator/modemsim"
	"cbd/modem"
	"cbd/modem/internal/modemtest"
)

// tracing returns a pool that listens to a modem and traces the dialogue.
func tracing(t *testing.T, opts modemsim.Options, trace io.Writer) *modemtest.Bench {
	sim := modemtest.StartSim(t, opts)
	config := modemtest.Sandbox(t.TempDir(), sim.Path())
	config.Trace = trace
	b := startBench(t, config)
	b.Sim = sim
	b.Pool.Select(b.Name, modemtest.Usual(t))
	b.AwaitState(modem.Listening)
	return b
}

func TestAStuckTraceWriterHoldsNothingUp(t *testing.T) {
	unread, trace := io.Pipe()
	defer unread.Close()
	b := tracing(t, modemsim.Options{}, trace)
	page := modemtest.Warning(t, "Untraced")[0]
	const pages = 5000
	go b.Sim.WriteRaw(bytes.Repeat([]byte(modemtest.Wire(page)), pages))
	from := len(b.Seen)
	b.Await("the pages", func() bool { return len(b.Seen) >= from+pages })
	b.Stop()
	if n := b.Pool.Counters(b.Name).Pages; n < pages-1 {
		t.Errorf("%d pages", n)
	}
}
