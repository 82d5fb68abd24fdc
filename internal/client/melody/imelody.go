package melody

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// The defaults and limits of iMelody 1.2.
const (
	defaultBeat, slowestBeat, fastestBeat = 120, 25, 900
	defaultVolume, maxVolume              = 7, 15
	defaultOctave                         = 4
	// maxRepeats bounds a block that takes no time, which MaxLength would never end.
	maxRepeats = 100
)

// A player holds what one part of a melody leaves for the next.
type player struct {
	beat, volume int
	// duty is the part of a note's length for which it sounds.
	duty   float64
	notes  []note
	length time.Duration
}

// parse reads an iMelody object, or a melody with no fields around it, which is all that
// a page may have room for. It passes over whatever it cannot read.
func parse(text string) []note {
	p := player{beat: defaultBeat, volume: defaultVolume}
	p.setStyle("s0")
	unfold := strings.NewReplacer("\r\n ", "", "\n ", "", "\r", "\n")
	for line := range strings.SplitSeq(unfold.Replace(strings.ToLower(text)), "\n") {
		switch field, value, _ := strings.Cut(line, ":"); field {
		case "begin", "end", "version", "format", "name", "composer", "copyright":
		case "beat":
			if beat, err := strconv.Atoi(strings.TrimSpace(value)); err == nil {
				p.beat = min(max(beat, slowestBeat), fastestBeat)
			}
		case "style":
			p.setStyle(value)
		case "volume":
			p.setVolume(strings.TrimLeft(value, " v"))
		case "melody":
			p.play(value)
		default:
			p.play(line)
		}
	}
	return p.notes
}

func (p *player) setStyle(style string) {
	switch strings.Trim(style, " s") {
	case "1": // continuous
		p.duty = 1
	case "2": // staccato
		p.duty = 0.5
	default: // natural
		p.duty = 20.0 / 21
	}
}

// setVolume reads what follows a V, and returns the rest.
func (p *player) setVolume(text string) (rest string) {
	volume, rest, found := cutNumber(text)
	switch {
	case found:
	case strings.HasPrefix(text, "+"):
		volume, rest = p.volume+1, text[1:]
	case strings.HasPrefix(text, "-"):
		volume, rest = p.volume-1, text[1:]
	default:
		return text
	}
	p.volume = min(max(volume, 0), maxVolume)
	return rest
}

// play reads a melody with its blocks, such as "(c2d2@3V+)", which cannot be nested.
func (p *player) play(melody string) {
	// The switches for lamps and the vibrator have letters that would be read as notes.
	melody = strings.NewReplacer("ledon", "", "ledoff", "", "vibeon", "", "vibeoff", "", "backon", "", "backoff", "").Replace(melody)
	for melody != "" {
		before, rest, _ := strings.Cut(melody, "(")
		p.playNotes(before)
		var block string
		block, melody, _ = strings.Cut(rest, ")")
		notes, ending, _ := strings.Cut(block, "@")
		count, change, _ := cutNumber(ending)
		// A count of 0 means for ever, which suits a ring tone. A message plays it once.
		for range min(max(count, 1), maxRepeats) {
			p.playNotes(notes + change)
		}
	}
}

func (p *player) playNotes(text string) {
	octave, accidental := defaultOctave, 0
	for text != "" {
		letter := text[0]
		text = text[1:]
		switch {
		case letter == 'v':
			text = p.setVolume(text)
		case letter == '*' && startsWithDigit(text, '8'):
			octave, text = int(text[0]-'0'), text[1:]
		case letter == '#':
			accidental = +1
		case letter == '&':
			accidental = -1
		case strings.IndexByte("abcdefgr", letter) >= 0 && startsWithDigit(text, '5'):
			var length time.Duration
			length, text = p.cutLength(text)
			p.add(pitch(letter, accidental, octave), length)
			octave, accidental = defaultOctave, 0
		}
	}
}

// cutLength reads a duration, from 0 for a whole note to 5, and any specifier after it.
func (p *player) cutLength(text string) (length time.Duration, rest string) {
	length, rest = (4*time.Minute/time.Duration(p.beat))>>(text[0]-'0'), text[1:]
	switch {
	case strings.HasPrefix(rest, "."):
		return length * 3 / 2, rest[1:]
	case strings.HasPrefix(rest, ":"):
		return length * 7 / 4, rest[1:]
	case strings.HasPrefix(rest, ";"):
		return length * 2 / 3, rest[1:]
	}
	return length, rest
}

// pitch returns a note's frequency, or 0 for a rest. The A of octave 0 is at 55 Hz.
func pitch(letter byte, accidental, octave int) float64 {
	const scale = "c d ef g a b"
	semitone := strings.IndexByte(scale, letter)
	if semitone < 0 {
		return 0
	}
	return 55 * math.Exp2(float64(octave)+float64(semitone+accidental-strings.IndexByte(scale, 'a'))/12)
}

func (p *player) add(hertz float64, length time.Duration) {
	if p.length+length > MaxLength {
		p.length = MaxLength
		return
	}
	for hertz >= sampleRate/2 { // The highest notes move down to an octave that the file can hold.
		hertz /= 2
	}
	n := note{length: length}
	if hertz > 0 {
		n.hertz, n.volume, n.sounding = hertz, float64(p.volume)/maxVolume, time.Duration(float64(length)*p.duty)
	}
	p.notes, p.length = append(p.notes, n), p.length+length
}

func startsWithDigit(text string, highest byte) bool {
	return text != "" && text[0] >= '0' && text[0] <= highest
}

// cutNumber reads the digits at the start of text. Too many give the greatest int.
func cutNumber(text string) (n int, rest string, found bool) {
	rest = strings.TrimLeft(text, "0123456789")
	n, _ = strconv.Atoi(text[:len(text)-len(rest)])
	return n, rest, rest != text
}
