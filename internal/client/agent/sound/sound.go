// Package sound draws attention to a message: with a generated tone, through feedbackd
// or the system's player, and with speech.
package sound

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"cbd/engine"
	"cbd/pdu"
)

const (
	// The peaks of the two attention signals, 6 dB apart (W3).
	emergencyPeak = 1.0
	warningPeak   = 0.5
	// chimePatience is how long a chime may take to start and to play.
	chimePatience = 5 * time.Second

	filePattern = "tone-*.wav"
)

// Limit returns how long a tone's attention signal lasts (W3), or 0 if it has none.
func Limit(tone engine.Tone) time.Duration {
	switch tone {
	case engine.ToneEmergency:
		return 60 * time.Second
	case engine.ToneWarning:
		return 30 * time.Second
	default:
		return 0
	}
}

// A Cue is all that is to be heard for one message.
type Cue struct {
	Tone engine.Tone
	// Until is when an attention signal ends.
	Until time.Time
	// Chime and Volume choose the normal tone.
	Chime  string
	Volume engine.Volume
	// Triggered says that another program has given the message to feedbackd, so that
	// only what silent mode kept back is left to play.
	Triggered bool
	// Speech, unless empty, is read out after a chime or the signal's first round.
	Speech   string
	Language pdu.Language
}

// A Speaker plays cues. It is safe for concurrent use.
type Speaker struct {
	app  string
	dirs []string
	log  *slog.Logger
}

// NewSpeaker returns a speaker that names itself app to feedbackd, and keeps its sound
// files in the first of dirs that takes them. It removes any that were left there.
func NewSpeaker(app string, dirs []string, log *slog.Logger) *Speaker {
	for _, dir := range dirs {
		left, _ := filepath.Glob(filepath.Join(dir, filePattern)) // none, after an error
		for _, file := range left {
			os.Remove(file)
		}
	}
	return &Speaker{app, dirs, log}
}

// Play returns when the cue is over or ctx ends.
func (s *Speaker) Play(ctx context.Context, c Cue) {
	if Limit(c.Tone) == 0 {
		if c.Volume > 0 && !c.Triggered {
			s.chime(ctx, c)
		}
		s.speak(ctx, c.Speech, c.Language)
		return
	}
	if c.Speech != "" {
		s.signal(ctx, c, min(Round, time.Until(c.Until)))
		s.speak(ctx, c.Speech, c.Language)
	}
	s.signal(ctx, c, time.Until(c.Until))
}

// A clip is one sound file being played.
type clip struct {
	// file is empty if it could not be written.
	file string
	// signal is the length of an attention signal, and 0 for a chime.
	signal    time.Duration
	triggered bool
}

func (s *Speaker) chime(ctx context.Context, c Cue) {
	beats, volume := chime(c.Chime), float64(c.Volume)/100
	// Squaring makes equal steps of the setting sound about equal.
	s.play(ctx, chimePatience, wave(beats, lengthOf(beats), volume*volume), clip{})
}

func (s *Speaker) signal(ctx context.Context, c Cue, length time.Duration) {
	if length <= 0 || ctx.Err() != nil {
		return
	}
	peak := warningPeak
	if c.Tone == engine.ToneEmergency {
		peak = emergencyPeak
	}
	s.play(ctx, length, wave(attentionSignal(), length, peak), clip{signal: length, triggered: c.Triggered})
}

func (s *Speaker) play(ctx context.Context, limit time.Duration, wav []byte, c clip) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	var err error
	if c.file, err = s.write(wav); err != nil {
		s.log.Error("cannot write the sound file, so only feedbackd can sound", "error", err)
	}
	defer os.Remove(c.file)

	feedback := s.trigger(ctx, c)
	defer feedback.end()
	if !feedback.covers(ctx) && c.file != "" {
		s.runPlayers(ctx, c)
	}
}

func (s *Speaker) write(wav []byte) (string, error) {
	var failures error
	for _, dir := range s.dirs {
		_ = os.MkdirAll(dir, 0o700) // CreateTemp reports the failure
		file, err := os.CreateTemp(dir, filePattern)
		if err == nil {
			_, err = file.Write(wav)
			if err = errors.Join(err, file.Close()); err == nil {
				return file.Name(), nil
			}
			os.Remove(file.Name())
		}
		failures = errors.Join(failures, err)
	}
	return "", failures
}
