package sound

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// scriptedPactl prints the file for a query, and records any other command. A change of
// port or profile brings the file "sinks.after" into use. tests/agent has the real program,
// whose null sinks have neither ports nor profiles.
const scriptedPactl = `#!/bin/sh
cd "${0%/*}"
case $1 in
info) echo "Default Sink: phone" ;;
list) exec /bin/cat "$2" ;;
set-sink-port | set-card-profile) /bin/cp sinks.after sinks; echo "$*" >> commands ;;
*) echo "$*" >> commands ;;
esac
`

func sinkText(active string, volume level, ports ...string) string {
	text := fmt.Sprintf("Sink #1\n\tName: phone\n\tMute: yes\n\tVolume: mono: %d /  10%% / -60.00 dB\n\t        balance 0.00\n"+
		"\tProperties:\n\t\tdevice.description = \"Intégré: audio\"\n\tPorts:\n", volume)
	for _, port := range ports {
		text += fmt.Sprintf("\t\t[Out] %[1]s: %[1]s (type: %[1]s, priority: 100, availability unknown)\n", port)
	}
	return text + "\tActive Port: [Out] " + active + "\n"
}

func cardText(active string) string {
	return `Card #0
	Name: card
	Profiles:
		Voice Call (Mic, Speaker): Make a call (sinks: 1, sources: 1, priority: 4000, available: yes)
		HiFi (Headphones, Mic): Play HiFi (sinks: 1, sources: 1, priority: 8000, available: yes)
		HiFi (Mic, Speaker): Play HiFi (sinks: 1, sources: 1, priority: 7000, available: yes)
	Active Profile: ` + active + `
	Ports:
		[Out] Speaker: Speaker (type: Speaker, priority: 100, latency offset: 0 usec, availability unknown)
			Part of profile(s): Voice Call (Mic, Speaker), HiFi (Mic, Speaker)
`
}

func TestW3MixerFindsTheLoudspeakerAndPutsAllBack(t *testing.T) {
	const unmute, mute = "set-sink-mute phone 0; ", "set-sink-mute phone 1; "
	const loud = "set-sink-volume phone 65536; " + unmute + mute + "set-sink-volume phone 200; "
	for name, c := range map[string]struct{ sinks, after, cards, want string }{
		"on another port": {
			sinkText("Headphones", 100, "Headphones", "Speaker"), sinkText("Speaker", 200, "Headphones", "Speaker"), "",
			"set-sink-port phone [Out] Speaker; " + loud + "set-sink-port phone [Out] Headphones; ",
		},
		"in another profile": {
			sinkText("Headphones", 100, "Headphones"), sinkText("Speaker", 200, "Speaker"), cardText("HiFi (Headphones, Mic)"),
			"set-card-profile card HiFi (Mic, Speaker); " + loud + "set-card-profile card HiFi (Headphones, Mic); ",
		},
		"with only headphones": {
			sinks: sinkText("Headphones", 100, "Headphones"),
			want:  "set-sink-volume phone 32768; " + unmute + mute + "set-sink-volume phone 100; ",
		},
		"at the ear": {sinks: sinkText("Earpiece", 100, "Earpiece", "Speaker"), want: unmute + mute},
		"in a call":  {sinks: sinkText("Headphones", 100, "Headphones", "Speaker"), cards: cardText("Voice Call (Headphones, Mic)"), want: unmute + mute},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			for file, text := range map[string]string{"pactl": scriptedPactl, "sinks": c.sinks, "sinks.after": c.after, "cards": c.cards} {
				if err := os.WriteFile(filepath.Join(dir, file), []byte(text), 0o700); err != nil {
					t.Fatal(err)
				}
			}
			t.Setenv("PATH", dir)
			m := NewSpeaker(Options{StateDir: dir, Log: slog.New(slog.DiscardHandler)}).mixer
			release := m.hold()
			if second, err := m.raise(); second != "" || err != nil {
				t.Errorf("raise gives %q, %v", second, err)
			}
			release()
			commands, _ := os.ReadFile(filepath.Join(dir, "commands"))
			if got := strings.ReplaceAll(string(commands), "\n", "; "); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			if _, err := os.Stat(filepath.Join(dir, undoFile)); err == nil {
				t.Error("the record of the settings is still there")
			}
		})
	}
}
