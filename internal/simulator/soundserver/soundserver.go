// Package soundserver runs a real PulseAudio for tests, with outputs that lead nowhere
// but can be listened to.
package soundserver

import (
	"encoding/binary"
	"math"
	"os/exec"
	"path/filepath"
	"strings"

	"cbd/internal/simulator/testbed"
)

// An Output is the name of a sink.
type Output string

// The outputs. The loudspeaker is the default at first.
const (
	Loudspeaker Output = "loudspeaker"
	Headset     Output = "headset"
)

// A Server is a running PulseAudio.
type Server struct {
	bed     *testbed.Bed
	Process *testbed.Process
}

// Start starts a server, which every process that the bed starts later will use.
func Start(bed *testbed.Bed) *Server {
	bed.T.Helper()
	socket := filepath.Join(bed.Dir, "pulse.socket")
	bed.Env = append(bed.Env, "PULSE_SERVER=unix:"+socket)
	cmd := exec.Command("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm",
		"--realtime=no", "--high-priority=no",
		"-L", "module-stream-restore",
		"-L", "module-null-sink sink_name="+string(Loudspeaker)+" sink_properties=device.form_factor=internal",
		"-L", "module-null-sink sink_name="+string(Headset)+" sink_properties=device.form_factor=headset",
		"-L", "module-native-protocol-unix auth-anonymous=1 socket="+socket)
	cmd.Env = []string{"XDG_RUNTIME_DIR=" + bed.Dir, "XDG_CONFIG_HOME=" + bed.Dir}
	s := &Server{bed, bed.StartCommand(cmd)}
	testbed.Eventually(bed.T, "PulseAudio", func() bool {
		try := exec.Command("pactl", "set-default-sink", string(Loudspeaker))
		try.Env = bed.Env
		return try.Run() == nil
	})
	return s
}

// Pactl runs that program, and returns what it prints.
func (s *Server) Pactl(arguments ...string) string {
	s.bed.T.Helper()
	cmd := exec.Command("pactl", arguments...)
	cmd.Env = s.bed.Env
	out, err := cmd.Output()
	testbed.Check(s.bed.T, err)
	return string(out)
}

// Settings returns all that a user can set: the default output, and each volume and mute.
func (s *Server) Settings() string {
	settings := []string{s.Pactl("get-default-sink")}
	for _, o := range []Output{Loudspeaker, Headset} {
		settings = append(settings, s.Pactl("get-sink-volume", string(o)), s.Pactl("get-sink-mute", string(o)))
	}
	return strings.Join(settings, "")
}

// A Recording is what an output plays, after its volume and mute.
type Recording struct{ recorder *testbed.Process }

// rate is the number of samples in a second of a recording.
const rate = 16000

// Record starts listening to an output.
func (s *Server) Record(o Output) Recording {
	s.bed.T.Helper()
	r := Recording{s.bed.StartCommand(exec.Command("parec", "--device="+string(o)+".monitor",
		"--format=s16le", "--channels=1", "--rate=16000", "--latency-msec=50"))}
	testbed.Eventually(s.bed.T, "the recording to start", func() bool { return r.recorder.Stdout() != "" })
	return r
}

// Peak returns the loudest sample of the last second, where 1 is full scale. That is
// longer than the gaps in the attention signal.
func (r Recording) Peak() (peak float64) {
	pcm := []byte(r.recorder.Stdout())
	samples := len(pcm) / 2
	for at := max(0, samples-rate); at < samples; at++ {
		peak = max(peak, math.Abs(float64(int16(binary.LittleEndian.Uint16(pcm[2*at:]))))/math.MaxInt16)
	}
	return peak
}
