package sound

import (
	"context"
	"errors"
	"os/exec"
	"sync"
)

// playEmergency makes the signal as hard to miss as the device allows (W3). feedbackd
// cannot say that it stayed silent, so it is asked only to vibrate for as long as a player
// works. The player starts at once, and the volume follows.
func (s *Speaker) playEmergency(ctx context.Context, c clip) {
	var helpers sync.WaitGroup
	defer helpers.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	playersFailed := make(chan struct{})
	helpers.Go(func() { s.vibrateOrSound(ctx, c, playersFailed) })
	helpers.Go(func() { s.beLoud(ctx, c) })
	s.runPlayers(ctx, c, func() { close(playersFailed) })
}

func (s *Speaker) vibrateOrSound(ctx context.Context, c clip, playersFailed <-chan struct{}) {
	c.triggered, c.vibrateOnly = false, true
	vibration := s.trigger(ctx, c)
	select {
	case <-ctx.Done():
		vibration.end()
	case <-playersFailed:
		vibration.end()
		c.vibrateOnly = false
		defer s.trigger(ctx, c).end()
		<-ctx.Done()
	}
}

// beLoud keeps the outputs up, and the signal on the loudspeaker, until ctx ends.
func (s *Speaker) beLoud(ctx context.Context, c clip) {
	defer s.mixer.hold()()
	loudspeaker, err := s.mixer.raise()
	if err != nil {
		s.log.Warn("cannot raise the volume", "error", err)
	}
	for err != nil && !errors.Is(err, exec.ErrNotFound) && pause(ctx, playerRetry) {
		loudspeaker, err = s.mixer.raise()
	}
	if loudspeaker != "" {
		if err := runFirst(ctx, "", append(emergencyPlayer(loudspeaker), "--", c.file)); err != nil {
			s.log.Error("cannot play on the loudspeaker", "error", err)
		}
	}
	<-ctx.Done()
}

// emergencyPlayer names its output, and opts out of remembered settings, so that neither a
// muted role nor a role's own volume applies.
func emergencyPlayer(device string) []string {
	return []string{
		"paplay", "--property=media.role=alarm", "--volume=65536", "--device=" + device,
		"--property=module-stream-restore.id=cbd-emergency", "--property=state.restore-props=false",
	}
}
