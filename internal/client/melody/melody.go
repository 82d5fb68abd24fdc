// Package melody turns the sounds of EMS messages into audio (X5): melodies in iMelody,
// and the ten predefined sounds.
package melody

import (
	"encoding/binary"
	"math"
	"time"

	"cbd/dbusapi"
)

const (
	// MaxLength is where a melody is cut off. A few octets can ask for hours.
	MaxLength = 30 * time.Second

	sampleRate = 16000
	// peak keeps a melody well below a warning's tone.
	peak = 0.5 * math.MaxInt16
	// attack is the number of samples in which a note starts and stops, so that it does not click.
	attack = sampleRate / 250
)

// A note sounds for the first part of its length. One with no volume is a rest.
type note struct {
	hertz, volume    float64
	length, sounding time.Duration
}

// Wave returns a sound as a WAV file of 16-bit mono PCM, or nil if it has nothing to hear.
func Wave(s dbusapi.Sound) []byte {
	if !Playable(s) {
		return nil
	}
	var pcm []byte
	for _, n := range notesOf(s) {
		pcm = n.appendTo(pcm)
	}
	return append(header(uint32(len(pcm))), pcm...)
}

// Playable reports whether a sound has anything to hear. It is much cheaper than Wave.
func Playable(s dbusapi.Sound) bool {
	for _, n := range notesOf(s) {
		if n.volume > 0 {
			return true
		}
	}
	return false
}

func notesOf(s dbusapi.Sound) []note {
	if s.Name != "" {
		return parse(predefined(s.Name))
	}
	return parse(s.Melody)
}

// predefined returns the tune for a named sound. TS 23.040 9.2.3.24.10.3.1 gives only
// the names, and leaves the rest to the handset.
func predefined(name string) string {
	switch name {
	case "chimes-high":
		return "*5e3*5c3*5g2"
	case "chimes-low":
		return "*3e3*3c3*3g2"
	case "tada":
		return "g4*5c1"
	case "notify":
		return "e3a2"
	case "drum":
		return "(*2c5r5@4)*2c3"
	case "claps":
		return "(*6#f5r4@6)"
	case "fanfare":
		return "c4c4c4e3c4e4g1"
	case "chord-high":
		return "*5c5*5e5*5g5*6c2"
	case "chord-low":
		return "*3c5*3e5*3g5c2"
	default: // This is "ding", and any name that a newer daemon has added.
		return "*5c1"
	}
}

func samplesIn(d time.Duration) int { return int(d * sampleRate / time.Second) }

// appendTo adds the note's samples. It dies away as if struck, unlike a warning's tone (W3).
func (n note) appendTo(pcm []byte) []byte {
	sounding := samplesIn(n.sounding)
	for i := range sounding {
		envelope := min(1, float64(min(i, sounding-i))/attack) * math.Exp(-2*float64(i)/float64(sounding))
		sample := peak * n.volume * envelope * math.Sin(2*math.Pi*n.hertz*float64(i)/sampleRate)
		pcm = binary.LittleEndian.AppendUint16(pcm, uint16(int16(sample)))
	}
	return append(pcm, make([]byte, 2*(samplesIn(n.length)-sounding))...)
}

// header describes size octets of samples.
func header(size uint32) []byte {
	const (
		monoPCM     = 1<<16 | 1  // the number of channels, and the format
		sixteenBits = 16<<16 | 2 // the bits, and the octets, in a sample
	)
	chunk := func(file []byte, name string, fields ...uint32) []byte {
		file = append(file, name...)
		for _, field := range fields {
			file = binary.LittleEndian.AppendUint32(file, field)
		}
		return file
	}
	file := chunk(nil, "RIFF", 36+size)
	file = chunk(file, "WAVEfmt ", 16, monoPCM, sampleRate, 2*sampleRate, sixteenBits)
	return chunk(file, "data", size)
}
