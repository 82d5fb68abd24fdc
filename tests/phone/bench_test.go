//go:build phone

package phone

import (
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"cbd/dbusapi"
	"cbd/internal/simulator/testbed"
)

// BenchmarkSignalToScreen times a 15-page warning on a locked phone, from MessageReceived
// until the compositor has shown the window's first frame. Each round starts a new window.
// The end is polled for, which adds up to 10 ms.
func BenchmarkSignalToScreen(b *testing.B) {
	p := newPhone(b, options{locked: true})
	signals, err := p.Dial().Signals(b.Context())
	testbed.Check(b, err)
	text, _ := longWarning()
	var times []time.Duration
	var work time.Duration
	for b.Loop() {
		before := p.drawings()
		p.Send(p.modem, p.pages(extreme, "", text)...)
		signal := <-signals
		for signal.Kind != dbusapi.MessageReceived {
			signal = <-signals
		}
		start := time.Now()
		p.eventually("the window", func() bool { return p.drawings() > before })
		times = append(times, time.Since(start))
		work += processorTime(b, p.windowPID())
		testbed.Check(b, p.Client().Acknowledge(b.Context(), signal.Message.ID))
		p.eventually("the window to end", func() bool { return p.windowPID() == 0 })
	}
	slices.Sort(times)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(times[len(times)/2].Milliseconds()), "median-ms")
	b.ReportMetric(float64(times[len(times)-1].Milliseconds()), "worst-ms")
	b.ReportMetric(float64(work.Milliseconds())/float64(len(times)), "window-cpu-ms")
}

// processorTime returns what a process's main thread has used. Unlike the time on the
// clock, that depends little on how busy the machine is.
func processorTime(t testing.TB, pid int) (used time.Duration) {
	counters, err := os.ReadFile(fmt.Sprintf("/proc/%d/schedstat", pid))
	testbed.Check(t, err)
	_, err = fmt.Sscan(string(counters), &used)
	testbed.Check(t, err)
	return used
}
