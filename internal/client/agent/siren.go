package agent

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"cbd/engine"
	"cbd/internal/client/agent/sound"
	"cbd/internal/plain"
	"cbd/pdu"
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
	if a.stageOf(i) >= silenced { // The user was quicker than Phosh.
		return
	}
	a.ledger.raise(i.entry(), sounded)
	if i.Tone == engine.ToneNone { // A warning has none if it only adds pages to an earlier one (W6).
		return
	}
	busy := slices.ContainsFunc(a.items, func(other *item) bool { return other.owed })
	if i.isWarning() || a.properties.ToneEnabled && !busy {
		i.owed, i.until = true, time.Now().Add(sound.Limit(i.Tone))
	}
}

// canBeSilenced reports whether a warning has, or is about to have, more than a chime.
func (a *agent) canBeSilenced(i *item) bool {
	return i.isWarning() && (i.owed || i.held) && (sound.Limit(i.Tone) > 0 || a.Speak)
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
	if next.isWarning() {
		go a.stayAwake(ctx)
	}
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

// byLoudness puts a drill below any warning from the air, however loud it is (W13).
func byLoudness(x, y *item) int {
	rank := func(i *item) int {
		switch {
		case i.Drill:
			return 1
		case i.isWarning():
			return 2
		default:
			return 0
		}
	}
	return cmp.Or(rank(x)-rank(y), cmp.Compare(sound.Limit(x.Tone), sound.Limit(y.Tone)), x.until.Compare(y.until))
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
		text, tag := a.words.Text(i.Message)
		language, _, _ := strings.Cut(tag, "-")
		c.Speech, c.Language = plain.Line(text), pdu.Language(language)
	}
	return c
}

// scheduleReminder keeps a timer for as long as all is quiet and a warning has had no
// response. The gravest then sounds again, for one round.
func (a *agent) scheduleReminder() {
	if a.Remind == 0 {
		return
	}
	unseen := a.waiting(func(i *item) bool { return i.isWarning() && i.Tone != engine.ToneNone && a.stageOf(i) == sounded })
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
