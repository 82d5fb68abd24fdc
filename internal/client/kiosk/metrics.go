package kiosk

import (
	"context"
	"fmt"
	"io"
	"net/http"

	"cbd/dbusapi"
)

// serveMetrics writes Prometheus's text format. Anyone who can see the page can read
// it, so it names no modem, cell or card.
func (k *kiosk) serveMetrics(w http.ResponseWriter, r *http.Request) {
	s := k.current()
	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	m := metrics{w}
	up := s.health.deaf != daemonAbsent && s.health.deaf != daemonHung
	m.flag("cbd_up", "Whether the daemon answers.", up)
	m.flag("cbd_listening", "Whether a modem is listening.", s.health.deaf == "")
	m.flag("cbd_healthy", "Whether it is listening with no problem that impairs reception.", s.health.well())
	m.head("cbd_problem", "gauge", "The problems that impair reception.")
	for _, code := range s.health.problems {
		fmt.Fprintf(w, "cbd_problem{code=%q} 1\n", code)
	}
	m.gauge("cbd_kiosk_warnings", "Warnings on the screen.", uint64(len(s.warnings)))
	m.gauge("cbd_kiosk_pages", "Browser pages that are following the kiosk.", uint64(k.feed.Streams()))
	if !up {
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), k.Check)
	defer cancel()
	status, err := s.client.GetStatus(ctx)
	m.flag("cbd_status_readable", "Whether the kiosk can read the daemon's counters.", err == nil)
	if err == nil {
		m.status(status)
	}
}

type metrics struct{ w io.Writer }

func (m metrics) status(s dbusapi.Status) {
	m.counter("cbd_pages_total", "Pages received.", s.Counters.Pages)
	m.counter("cbd_repeats_total", "Repeats recognised.", s.Counters.Repeats)
	m.counter("cbd_filtered_total", "Pages that the settings left out.", s.Counters.Filtered)
	m.counter("cbd_messages_total", "Messages announced.", s.Counters.Messages)
	m.counter("cbd_warnings_total", "Warnings announced.", s.Counters.Warnings)
	m.counter("cbd_refused_total", "Messages refused by a full inbox.", s.Counters.Refused)
	m.counter("cbd_dropped_total", "Messages given up.", s.Counters.Dropped)
	m.counter("cbd_bad_lines_total", "Lines from a modem that made no sense.", s.Counters.BadLines)
	m.gauge("cbd_inbox_pages", "Pages in the inbox.", uint64(s.Storage.InboxPages))
	m.gauge("cbd_inbox_limit_pages", "Pages that the inbox can hold.", uint64(s.Storage.InboxLimit))
	m.gauge("cbd_storage_faults", "Things that impair storage.", uint64(len(s.Storage.Faults)))
}

func (m metrics) head(name, kind, help string) {
	fmt.Fprintf(m.w, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", name, help, kind)
}

func (m metrics) sample(name, kind, help string, value uint64) {
	m.head(name, kind, help)
	fmt.Fprintln(m.w, name, value)
}

func (m metrics) counter(name, help string, value uint64) { m.sample(name, "counter", help, value) }
func (m metrics) gauge(name, help string, value uint64)   { m.sample(name, "gauge", help, value) }

func (m metrics) flag(name, help string, set bool) {
	var value uint64
	if set {
		value = 1
	}
	m.gauge(name, help, value)
}
