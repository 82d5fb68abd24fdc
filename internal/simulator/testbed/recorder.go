package testbed

import (
	"slices"
	"time"

	"cbd/dbusapi"
)

// A Recorder hands a test the daemon's signals, in order.
type Recorder struct {
	// Client is the connection on which the signals come.
	Client *dbusapi.Client

	bed     *Bed
	signals <-chan dbusapi.Signal
}

// Record starts recording. It goes on across restarts of the daemon.
func (b *Bed) Record() *Recorder {
	b.T.Helper()
	client := b.Dial()
	signals, err := client.Signals(b.T.Context())
	Check(b.T, err)
	return &Recorder{Client: client, bed: b, signals: signals}
}

// Next returns the next signal of one of the given kinds, passing over the others.
func (r *Recorder) Next(kinds ...dbusapi.SignalKind) dbusapi.Signal {
	r.bed.T.Helper()
	giveUp := time.After(Patience)
	for {
		select {
		case s, open := <-r.signals:
			if !open {
				r.bed.T.Fatalf("lost the bus while waiting for %s", kinds)
			}
			if slices.Contains(kinds, s.Kind) {
				return s
			}
		case <-giveUp:
			r.bed.T.Fatalf("gave up waiting for %s", kinds)
		}
	}
}

// Expect checks that the next message to be announced has that text. Expecting a
// later message is how a test shows that an earlier one stayed silent.
func (r *Recorder) Expect(text string) dbusapi.Message {
	r.bed.T.Helper()
	m := r.Next(dbusapi.MessageReceived).Message
	if m.Text != text {
		r.bed.T.Fatalf("announced %q, want %q", m.Text, text)
	}
	return m
}
