package relay

import (
	"bytes"
	"sync"
	"time"
)

// A topic is the last level of a topic name, and names it in problems.
type topic string

const (
	messagesTopic topic = "messages"
	capTopic      topic = "cap"
	currentTopic  topic = "current"
	warningTopic  topic = "warning"
	healthTopic   topic = "health"
	eventTopic    topic = "event"
)

const jsonType = "application/json"

func (t topic) name(device Device) string { return "cbd/" + string(device) + "/" + string(t) }

func (t topic) publication(device Device, payload []byte) publication {
	p := publication{name: t.name(device), contentType: jsonType, payload: payload}
	if t == capTopic {
		p.contentType = "application/cap+xml"
	}
	return p
}

// A publication is one request to the broker.
type publication struct {
	name, contentType string
	payload           []byte
	retain            bool
	expires           time.Time // zero for never
	// subscribe makes this a subscription to name instead.
	subscribe bool
}

// A supply gives the broker's goroutine the publications for one topic.
type supply interface {
	pending() bool
	// take is called only when something is pending. The caller later calls settle with
	// true once it is done with the publication, or with false to get it again.
	take() (p publication, settle func(done bool))
	// resend is called for each new session, since the broker may have lost a state.
	resend()
}

// A queuedTopic supplies each message of a lane.
type queuedTopic struct {
	lane   *lane
	encode func(delivery) publication
}

func (q queuedTopic) pending() bool { return q.lane.pending() }
func (q queuedTopic) resend()       {}

func (q queuedTopic) take() (publication, func(bool)) {
	e := q.lane.take(firstUntaken)
	return q.encode(q.lane.delivery(e)), func(done bool) {
		if done {
			q.lane.finish(e)
		} else {
			q.lane.putBack(e)
		}
	}
}

// A retained topic supplies a state, of which only the newest matters.
type retained struct {
	changed doorbell

	mu    sync.Mutex
	state *publication // nil until there is one
	taken bool
}

func newRetained(changed doorbell) *retained { return &retained{changed: changed} }

// set replaces the state, and has it published unless it is the same as before.
func (r *retained) set(p publication) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.state != nil && bytes.Equal(r.state.payload, p.payload) && r.state.expires.Sub(p.expires).Abs() < time.Second {
		return
	}
	p.retain = true
	r.state, r.taken = &p, false
	r.changed.ring()
}

func (r *retained) pending() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.state != nil && !r.taken
}

func (r *retained) take() (publication, func(bool)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.taken = true
	return *r.state, func(done bool) {
		if !done {
			r.resend()
		}
	}
}

func (r *retained) resend() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.taken = false
}
