package dbusapi

import (
	"reflect"
	"slices"
	"time"

	"cbd/engine"
)

// listingStep is how many messages are read and encoded between two pauses. That is
// about a millisecond's work, which is then the most that a warning waits for.
const listingStep = 50

// listingPause lets the daemon's one thread go idle, which is when it looks at its modems.
// A much shorter pause would be over before that.
const listingPause = 200 * time.Microsecond

// listMessages sends its own reply, which it builds without holding the connection.
func listMessages(r *request) ([]any, error) {
	var filter Filter
	if err := r.read(&filter); err != nil {
		return nil, err
	}
	r.listing.Lock()
	defer r.listing.Unlock()
	var found []engine.Message
	err := r.backend.Do(func(e *engine.Engine, _ engine.Time) (err error) {
		found, err = e.List(engine.Filter(filter))
		return err
	})
	if err != nil {
		return nil, err
	}
	reply := newFrame(envelope{replyTo: r.call.Serial(), destination: string(r.caller), signature: "aa{sv}"})
	list := reply.beginArray(4)
	for some := range slices.Chunk(found, listingStep) {
		if err := r.appendMessages(reply, some); err != nil {
			return nil, err
		}
		if len(some) == listingStep {
			time.Sleep(listingPause)
		}
	}
	reply.endArray(list)
	return nil, r.reply(reply)
}

func (r *request) appendMessages(reply *frame, listed []engine.Message) error {
	whole, err := r.backend.Fill(listed)
	for i := range whole {
		m := NewMessage(whole[i])
		reply.value(reflect.ValueOf(&m))
	}
	clear(listed) // Their bodies need not stay in memory until the last is done.
	return err
}
