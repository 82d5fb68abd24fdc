package agent

import (
	"cmp"
	"context"
	"slices"
	"time"

	"cbd/engine"
	"cbd/internal/client/agent/sound"
	"cbd/internal/plain"
)

// lesserVolume is that of the normal tone for a warning, which ToneVolume cannot mute.
const lesserVolume engine.Volume = 80

// A siren plays one message's sound at a time.
type siren struct {
	playing  *item
	stop     context.CancelFunc
	reminder alarm
	// reminded is the warning whose present sound is a reminder.
	reminded *item
}

// announce has a new message sound. An ordinary one does not if something else is
// sounding, so that a backlog makes one chime.
func (a *agent) announce(i *item) {
	i.held = false
	a.ledger.raise(i.entry(), sounded)
	busy := slices.ContainsFunc(a.items, func(other *item) bool { return other.owed })
	if i.isWarning() || i.Tone != engine.ToneNone && a.properties.ToneEnabled && !busy {
		i.owed, i.until = true, time.Now().Add(sound.Limit(i.Tone))
	}
}

// silence ends every sound, and the reminders of what has been seen (W3).
func (a *agent) silence(seen *item) {
	for _, i := range a.items {
		i.owed = false
	}
	a.ledger.raise(seen.entry(), silenced)
}

// sound plays the loudest message that is owed a sound, and of equals the latest.
func (a *agent) sound() {
	defer a.scheduleReminder()
	var next *item
	for _, i := range a.items {
		if i.owed && (next == nil || byLoudness(i, next) >= 0) {
			next = i
		}
	}
	s := &a.siren
	if next == s.playing {
		return
	}
	if s.playing != nil {
		s.stop()
		s.playing.owed = s.playing.owed && sound.Limit(s.playing.Tone) > 0 // a chime is not resumed
	}
	if s.playing = next; next == nil {
		return
	}
	ctx, stop := context.WithCancel(a.ctx)
	s.stop = stop
	cue := a.cue(next)
	a.workers.Go(func() {
		a.speaker.Play(ctx, cue)
		a.do(func() {
			if ctx.Err() == nil {
				a.finish(next)
			}
		})
	})
}

// finish ends a message's sound, and that of any others for which it has stood in.
func (a *agent) finish(played *item) {
	for _, i := range a.items {
		spoken := a.Speak && i.isWarning()
		if i == played || i.Tone == played.Tone && !spoken && !played.shownByPhosh {
			i.owed = false
		}
	}
}

func byLoudness(x, y *item) int {
	warning := func(i *item) int {
		if i.isWarning() {
			return 1
		}
		return 0
	}
	return cmp.Or(cmp.Compare(sound.Limit(x.Tone), sound.Limit(y.Tone)), warning(x)-warning(y), x.until.Compare(y.until))
}

func (a *agent) cue(i *item) sound.Cue {
	c := sound.Cue{Tone: i.Tone, Until: i.until, Chime: a.properties.ToneName, Volume: a.properties.ToneVolume}
	if i.isWarning() {
		c.Chime, c.Volume = "", lesserVolume
	}
	if i == a.siren.reminded {
		return c
	}
	c.Triggered = i.shownByPhosh
	if a.Speak && i.isWarning() {
		c.Speech, c.Language = plain.Line(i.Text), i.Language
	}
	return c
}

// scheduleReminder keeps a timer for as long as all is quiet and a warning has had no
// response. The gravest then sounds again, for one round.
func (a *agent) scheduleReminder() {
	if a.Remind == 0 {
		return
	}
	unseen := a.waiting(func(i *item) bool { return i.isWarning() && a.stageOf(i) == sounded })
	if len(unseen) == 0 || a.siren.playing != nil {
		a.siren.reminder.clear()
		return
	}
	if a.siren.reminded = slices.MinFunc(unseen, byGravity); !a.siren.reminder.isSet() {
		a.set(&a.siren.reminder, a.Remind, func() {
			a.siren.reminded.owed, a.siren.reminded.until = true, time.Now().Add(sound.Round)
		})
	}
}
