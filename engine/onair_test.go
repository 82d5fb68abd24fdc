package engine_test

import (
	"testing"
	"time"

	"cbd/engine"
)

func TestW13WarningHeardComesOnceAMinuteAtMost(t *testing.T) {
	r := listening()
	pages := pagesOf(header(4371, 1), "a", "b")
	r.send(pages...)
	id := r.received()[0].ID
	// The same warning on a second channel keeps the first one current.
	pages = append(pages, pagesOf(header(4372, 1), "a", "b")...)
	notices := 0
	for i := range 150 {
		r.wait(2 * time.Second)
		r.send(pages[i%len(pages)])
		for _, n := range r.ready().Notices {
			if notices++; n.Kind != engine.WarningHeard || n.Message.ID != id || n.Message.LastHeard != r.now.Wall {
				t.Fatalf("got %+v", n)
			}
		}
	}
	last := r.now.Wall
	if notices != 5 {
		t.Errorf("five minutes of repeats gave %d notices", notices)
	}

	r.wait(48 * time.Hour)
	r.ready()
	r.start()
	if m, err := r.Message(id); err != nil || m.LastHeard != last {
		t.Errorf("after a kill, LastHeard is %d (%v), want %d", m.LastHeard, err, last)
	}
}
