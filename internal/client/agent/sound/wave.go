package sound

import (
	"encoding/binary"
	"math"
	"time"
)

const (
	sampleRate = 16000
	// fade is how long a tone takes to start and to stop, so that it does not click.
	fade = 5 * time.Millisecond
	ms   = time.Millisecond
)

// A beat is some frequencies sounding together, and the silence after them.
type beat struct {
	hertz       []float64
	length, gap time.Duration
	// struck makes it die away like a bell.
	struck bool
}

// attentionSignal is that of Wireless Emergency Alerts (47 CFR 10.520), which may be
// used for nothing else. Two of these groups make a Round.
func attentionSignal() []beat {
	both := []float64{853, 960}
	return []beat{{both, 2000 * ms, 500 * ms, false}, {both, 1000 * ms, 500 * ms, false}, {both, 1000 * ms, 500 * ms, false}}
}

// Round is the length of the attention signal as the regulation has it.
const Round = 10500 * ms

// chime returns the tone for ordinary messages that has a name, or else the default.
func chime(name string) []beat {
	switch name {
	case "beep":
		return []beat{{[]float64{1400}, 120 * ms, 80 * ms, false}, {[]float64{1400}, 120 * ms, 0, false}}
	case "bell":
		return []beat{{[]float64{660, 1320, 1980}, 1200 * ms, 0, true}}
	case "chime":
		return []beat{{[]float64{523}, 250 * ms, 0, true}, {[]float64{659}, 250 * ms, 0, true}, {[]float64{784}, 600 * ms, 0, true}}
	default:
		return []beat{{[]float64{1175}, 200 * ms, 0, true}, {[]float64{1568}, 500 * ms, 0, true}}
	}
}

func lengthOf(beats []beat) (length time.Duration) {
	for _, b := range beats {
		length += b.length + b.gap
	}
	return length
}

func samplesIn(d time.Duration) int { return int(d * sampleRate / time.Second) }

// wave returns a WAV file that repeats beats for length. A peak of 1 is full scale.
func wave(beats []beat, length time.Duration, peak float64) []byte {
	var once []byte
	for _, b := range beats {
		once = b.appendTo(once, peak)
	}
	size := 2 * samplesIn(length)
	file := waveHeader(uint32(size))
	for ; size > 0; size -= len(once) {
		file = append(file, once[:min(size, len(once))]...)
	}
	return file
}

func (b beat) appendTo(pcm []byte, peak float64) []byte {
	n := samplesIn(b.length)
	for i := range n {
		level := peak * min(1, float64(min(i, n-i))/float64(samplesIn(fade)))
		if b.struck {
			level *= math.Exp(-4 * float64(i) / float64(n))
		}
		var sum float64
		for _, hertz := range b.hertz {
			sum += math.Sin(2 * math.Pi * hertz * float64(i) / sampleRate)
		}
		pcm = binary.LittleEndian.AppendUint16(pcm, uint16(int16(math.MaxInt16*level*sum/float64(len(b.hertz)))))
	}
	return append(pcm, make([]byte, 2*samplesIn(b.gap))...)
}

// waveHeader describes size octets of 16-bit mono PCM.
func waveHeader(size uint32) []byte {
	const formatSize, pcm, channels, octets, bits = 16, 1, 1, 2, 16
	le := binary.LittleEndian
	h := le.AppendUint32([]byte("RIFF"), 36+size)
	h = le.AppendUint32(append(h, "WAVEfmt "...), formatSize)
	h = le.AppendUint16(le.AppendUint16(h, pcm), channels)
	h = le.AppendUint32(le.AppendUint32(h, sampleRate), sampleRate*octets)
	h = le.AppendUint16(le.AppendUint16(h, octets), bits)
	return le.AppendUint32(append(h, "data"...), size)
}
