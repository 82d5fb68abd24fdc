package agent

import (
	"context"
	"slices"
	"time"

	"cbd/dbusapi"
	"cbd/internal/client/melody"
)

const (
	// A notification holds a still picture, so an animation is shown by changing that
	// at frameTime. It moves for animationFrames, and again at each press of Play (X5).
	frameTime       = 400 * time.Millisecond
	animationFrames = 12

	// playLimit bounds all the sounds of one message together.
	playLimit = time.Minute
)

// playback is the state of EMS animations and sounds.
type playback struct {
	nextFrame alarm
	// sounding is the message whose sounds stop ends, if they still play.
	sounding *item
	stop     context.CancelFunc
}

func (i *item) isAnimated() bool {
	return slices.ContainsFunc(i.Pictures, func(p dbusapi.Picture) bool { return len(p.Frames) > 1 })
}

func (i *item) isPlayable() bool {
	return i.isAnimated() || slices.ContainsFunc(i.Sounds, melody.Playable)
}

// play starts a message's animations and sounds from their beginning.
func (a *agent) play(i *item) {
	i.frame = 0
	a.playback.stopSounds()
	ctx, stop := context.WithTimeout(a.ctx, playLimit)
	a.playback.sounding, a.playback.stop = i, stop
	sounds := i.Sounds
	a.workers.Go(func() {
		defer stop()
		for _, s := range sounds {
			if ctx.Err() != nil || !melody.Playable(s) {
				continue
			}
			if err := a.speaker.PlayWave(ctx, melody.Wave(s)); err != nil {
				a.do(func() { a.tellFailure(err) })
				return
			}
		}
	})
}

func (p *playback) stopSounds() {
	if p.sounding != nil {
		p.stop()
		p.sounding = nil
	}
}

// updatePlayback moves the animations that are on the screen. It ends a message's sounds
// when the message goes, or a warning sounds.
func (a *agent) updatePlayback() {
	p := &a.playback
	if p.sounding != nil && (!a.isShown(p.sounding.key) || a.siren.playing != nil && a.siren.playing.isWarning()) {
		p.stopSounds()
	}
	moving := a.waiting(func(i *item) bool {
		return i.frame < animationFrames && i.view == textView && i.isAnimated() && a.isShown(i.key) && !a.ledger.Posted.Expired(i.key)
	})
	if len(moving) > 0 && !p.nextFrame.isSet() {
		a.set(&p.nextFrame, frameTime, func() {
			for _, i := range moving {
				i.frame++
			}
		})
	}
}
