package sound

import (
	"context"
	"math"
	"time"

	"github.com/godbus/dbus/v5"

	"cbd/internal/client/agent/peer"
)

const (
	feedbackd                     = "org.sigxcpu.Feedback"
	feedbackdPath dbus.ObjectPath = "/org/sigxcpu/Feedback"

	// feedbackPatience is how long feedbackd may keep the player waiting.
	feedbackPatience = time.Second
	// nothingToPlay is the reason, -1, with which an event ends that the theme lacks.
	nothingToPlay uint32 = math.MaxUint32
	once          int32  = -1
)

// A feedback is one event given to feedbackd. It has a connection to itself, because
// feedbackd ends the events of a client that leaves: so one that it gets round to after
// the player has taken over cannot double the sound.
type feedback struct {
	hangUp context.CancelFunc
	conn   *dbus.Conn
	events <-chan peer.Event
	// id is 0 unless an event is running.
	id    uint32
	share share
}

// A share is how much of a clip feedbackd is trusted with.
type share int

const (
	// noSound leaves the sound to the player, though feedbackd may vibrate.
	noSound share = iota
	// theSound is feedbackd's for as long as it proves able to play it.
	theSound
	// theLastWord is feedbackd's when the player must stay quiet whatever happens.
	theLastWord
)

func (s *Speaker) trigger(ctx context.Context, c clip) *feedback {
	line, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	f := &feedback{hangUp: hangUp}
	patience := time.AfterFunc(feedbackPatience, hangUp)
	err := f.start(line, s.app, c)
	if inTime := patience.Stop(); err != nil || !inTime {
		hangUp()
		if !peer.Absent(err) {
			s.log.Warn("feedbackd does not answer", "error", err)
		}
		return &feedback{hangUp: hangUp}
	}
	return f
}

func (f *feedback) start(line context.Context, app string, c clip) (err error) {
	if f.conn, err = peer.Dial(line, peer.Session); err != nil {
		return err
	}
	object := f.conn.Object(feedbackd, feedbackdPath)
	var profile string
	if err := peer.Get(line, object, feedbackd, "Profile", &profile); err != nil {
		return err
	}
	audible := profile == "full"
	if audible && c.triggered {
		f.share = theLastWord
		return nil
	}
	if f.events, err = peer.Follow(f.conn, feedbackd, dbus.WithMatchMember("FeedbackEnded")); err != nil {
		return err
	}
	<-f.events // the present owner
	hints := map[string]dbus.Variant{}
	if c.file != "" {
		hints["sound-file"] = dbus.MakeVariant(c.file)
	}
	event, timeout := "message-new-sms", once
	if c.signal > 0 {
		// Turning down the feedback for ordinary messages, which goes by app, must
		// not reach warnings.
		app += ".Warnings"
		event, timeout = "message-new-cellbroadcast", int32(math.Ceil(c.signal.Seconds()))
		hints["important"] = dbus.MakeVariant(true)
	}
	switch {
	case c.vibrateOnly:
		hints["profile"] = dbus.MakeVariant("quiet")
	case audible, c.emergency:
		f.share = theSound
	case c.signal == 0:
		f.share = theLastWord
	case c.file != "" && havePlayer():
		// "important" breaks silent mode only for the apps in one of feedbackd's
		// settings, so the player does that (W3), and feedbackd at most vibrates.
		hints["profile"] = dbus.MakeVariant("quiet")
	default:
		f.share = theSound
	}
	return object.CallWithContext(line, feedbackd+".TriggerFeedback", 0, app, event, hints, timeout).Store(&f.id)
}

// covers waits while feedbackd has the sound, and reports whether the player is not needed.
func (f *feedback) covers(ctx context.Context) bool {
	if f.share == noSound || f.id == 0 {
		return f.share == theLastWord
	}
	for {
		var id, reason uint32
		select {
		case <-ctx.Done():
			return true
		case event := <-f.events:
			gone := event.Signal == nil
			if gone || event.Is(feedbackd+".FeedbackEnded", &id, &reason) && id == f.id {
				f.id = 0
				return f.share == theLastWord || !gone && reason != nothingToPlay
			}
		}
	}
}

func (f *feedback) end() {
	defer f.hangUp()
	if f.id != 0 {
		defer time.AfterFunc(feedbackPatience, f.hangUp).Stop()
		f.conn.Object(feedbackd, feedbackdPath).Go(feedbackd+".EndFeedback", dbus.FlagNoReplyExpected|dbus.FlagNoAutoStart, nil, f.id)
	}
}
