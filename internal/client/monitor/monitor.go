// Package monitor serves /healthz and /metrics for the kiosk and the relay. Anyone who
// can reach them can read them, so they name no modem, cell or card.
package monitor

import (
	"fmt"
	"net/http"

	"cbd/dbusapi"
)

// A Report is what a client knows at one moment.
type Report struct {
	Health Health
	// Client is asked for the daemon's counters. It is nil without a daemon.
	Client *dbusapi.Client
	// Gauges are the client's own metrics.
	Gauges []Gauge
}

// A Gauge is a metric whose value can rise and fall.
type Gauge struct {
	Name, Help string
	Value      uint64
}

// Handle adds the two routes to mux. It calls report for each request, from any goroutine.
func Handle(mux *http.ServeMux, report func() Report) {
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if h := report().Health; h.OK() {
			fmt.Fprintln(w, h)
		} else {
			http.Error(w, h.String(), http.StatusServiceUnavailable)
		}
	})
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		metrics{w}.report(r.Context(), report())
	})
}
