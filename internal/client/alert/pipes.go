package alert

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"
)

// ReadRequests passes on the agent's requests until in ends. It returns an error for
// anything that is not a request.
func ReadRequests(in io.Reader, receive func(Request)) error {
	decoder := json.NewDecoder(in)
	for {
		var r Request
		err := decoder.Decode(&r)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("cannot read the agent's request: %w", err)
		case r.Revision == 0:
			return errors.New("the agent's request has no revision")
		}
		receive(r)
	}
}

const (
	// reportQueue is how many reports may wait for an agent that has stopped reading.
	reportQueue = 256
	// flushPatience is how long the last reports may hold up the window's end.
	flushPatience = time.Second
)

// A Reporter writes reports without ever holding up the window.
type Reporter struct {
	queue   chan Report
	written chan struct{}
}

// NewReporter returns a reporter that writes to out.
func NewReporter(out io.Writer) *Reporter {
	r := &Reporter{make(chan Report, reportQueue), make(chan struct{})}
	go func() {
		defer close(r.written)
		encoder := json.NewEncoder(out)
		for report := range r.queue {
			_ = encoder.Encode(report) // The window goes on without an agent.
		}
	}()
	return r
}

// Report queues a report. Heartbeats leave half of the queue for what the user does.
func (r *Reporter) Report(report Report) {
	if report.Action == "" && len(r.queue) > reportQueue/2 {
		return
	}
	select {
	case r.queue <- report:
	default:
	}
}

// Close writes what is queued. No report may follow it.
func (r *Reporter) Close() {
	close(r.queue)
	select {
	case <-r.written:
	case <-time.After(flushPatience):
	}
}
