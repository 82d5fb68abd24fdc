package relay

import (
	"bytes"
	"sync"
)

// A retained topic holds a state, of which only the newest matters.
type retained struct {
	changed doorbell

	mu      sync.Mutex
	current *publication
}

func newRetained() *retained { return &retained{changed: newDoorbell()} }

func (r *retained) set(p publication) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.current == nil || !bytes.Equal(r.current.payload, p.payload) {
		p.retain = true
		r.current = &p
		r.changed.ring()
	}
}

// take returns the state, or nil if there is none yet, and answers the bell.
func (r *retained) take() *publication {
	r.mu.Lock()
	defer r.mu.Unlock()
	select {
	case <-r.changed:
	default:
	}
	return r.current
}
