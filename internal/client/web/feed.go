package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"sync"
	"time"
)

// MaxStreams is how many pages may follow a Feed from this device, and how many
// from elsewhere. They count apart, so the network cannot crowd out the display.
const MaxStreams = 64

// A Feed keeps pages live with server-sent events. The zero value is ready, and it
// is safe for concurrent use.
type Feed struct {
	mu      sync.Mutex
	next    chan struct{} // closed by Notify
	streams map[bool]int  // by whether they are local
}

// Notify sends every page an event. A slow page skips to the latest.
func (f *Feed) Notify() {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.next != nil {
		close(f.next)
		f.next = nil
	}
}

// Streams returns how many pages are following.
func (f *Feed) Streams() int {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.streams[true] + f.streams[false]
}

// Stream sends what data returns, at once and after each Notify, until the page goes.
func (f *Feed) Stream(w http.ResponseWriter, r *http.Request, data func() string) {
	local := IsLoopback(r.RemoteAddr)
	defer f.count(local, -1)
	if f.count(local, +1) > MaxStreams {
		w.Header().Set("Retry-After", "5")
		http.Error(w, "Too many pages are open.", http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // or nginx would hold events back
	for {
		changed := f.changed()
		if send(w, data()) != nil || r.Method == http.MethodHead {
			return
		}
		select {
		case <-changed:
		case <-r.Context().Done():
			return
		}
	}
}

func (f *Feed) count(local bool, change int) int {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.streams == nil {
		f.streams = make(map[bool]int)
	}
	f.streams[local] += change
	return f.streams[local]
}

func (f *Feed) changed() <-chan struct{} {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.next == nil {
		f.next = make(chan struct{})
	}
	return f.next
}

// send writes data as a JSON string, in which no line break can end the event.
func send(w http.ResponseWriter, data string) error {
	control := http.NewResponseController(w)
	if err := control.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return err
	}
	fmt.Fprint(w, "data: ")
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(data); err != nil {
		return err
	}
	fmt.Fprint(w, "\n")
	return control.Flush()
}
