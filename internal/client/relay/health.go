package relay

import (
	"maps"
	"slices"
	"sync"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/follow"
	release "cbd/internal/version"
)

// The states that the relay adds to the daemon's.
const (
	stateNoDaemon dbusapi.State = "no-daemon"
	stateOffline  dbusapi.State = "offline"
)

// A problem is the code of something that impairs the relay itself.
type problem string

const (
	problemHook    problem = "relay-hook"
	problemListing problem = "relay-listing"
	problemLeftOut problem = "relay-left-out"
)

func problemRefused(t topic) problem { return "relay-refused-" + problem(t) }

// A report is what the health topic holds.
type report struct {
	Device    Device
	State     dbusapi.State
	Listening bool
	Problems  []dbusapi.Problem
	Country   engine.Country `json:",omitempty"`
	Version   string
}

func reportOf(device Device, p dbusapi.Properties) report {
	return report{
		Device: device, State: p.State, Listening: p.State == dbusapi.Listening,
		Problems: append([]dbusapi.Problem{}, p.Problems...), Country: p.Country, Version: release.String(),
	}
}

func lastWill(device Device) []byte {
	return jsonLine(reportOf(device, dbusapi.Properties{State: stateOffline}))
}

// health joins the daemon's state and the relay's own problems.
type health struct {
	device Device
	topic  *retained

	mu       sync.Mutex
	daemon   dbusapi.Properties
	problems map[problem]string
}

func newHealth(device Device) *health {
	return &health{device: device, topic: newRetained(), problems: make(map[problem]string)}
}

func (h *health) setDaemon(e follow.Event) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.daemon = dbusapi.Properties{State: e.Properties.State, Problems: slices.Clone(e.Properties.Problems), Country: e.Properties.Country}
	if e.Kind == dbusapi.DaemonStopped {
		h.daemon.State = stateNoDaemon
	}
	h.publish()
}

// setProblem raises a problem, or clears it if text is empty.
func (h *health) setProblem(code problem, text string) (changed bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.problems[code] == text {
		return false
	}
	if h.problems[code] = text; text == "" {
		delete(h.problems, code)
	}
	h.publish()
	return true
}

func (h *health) hasProblem(code problem) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.problems[code] != ""
}

func (h *health) publish() {
	r := reportOf(h.device, h.daemon)
	for _, code := range slices.Sorted(maps.Keys(h.problems)) {
		r.Problems = append(r.Problems, dbusapi.Problem{Code: string(code), Text: h.problems[code]})
	}
	h.topic.set(publication{topic: healthTopic, payload: jsonLine(r)})
}
