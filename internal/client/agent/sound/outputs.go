package sound

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A level is a volume as the sound server counts it.
type level int

const (
	fullLevel level = 65536
	// wornLevel is the least for headphones, in which fullLevel could harm the ears.
	wornLevel = fullLevel / 2

	// dummyOutput is what a sound server offers when it has found no sound card.
	dummyOutput = "auto_null"
)

// An output is one of the sound server's sinks.
type output struct{ entry }

// outputs is all that the sound server can play on.
type outputs struct {
	all []output
	// usual is the default. It has no name if there is none.
	usual output
}

func listOutputs() (o outputs, err error) {
	server, err := list("info")
	if err != nil {
		return o, err
	}
	sinks, err := list("list", "sinks")
	for _, sink := range sinks.children {
		out := output{sink}
		if out.name() == "" || out.name() == dummyOutput {
			continue
		}
		o.all = append(o.all, out)
		if out.name() == server.get("Default Sink").value {
			o.usual = out
		}
	}
	return o, err
}

// loudspeaker returns the output that has a loudspeaker's port, or else one that is built
// in. It has no name if there is neither.
func (o outputs) loudspeaker() output {
	candidates := append([]output{o.usual}, o.all...)
	for _, suits := range []func(output) bool{output.hasSpeaker, output.isBuiltIn} {
		if at := slices.IndexFunc(candidates, suits); at >= 0 {
			return candidates[at]
		}
	}
	return output{}
}

func (o output) name() string      { return o.get("Name").value }
func (o output) isMuted() bool     { return o.get("Mute").value == "yes" }
func (o output) activePort() entry { return o.get("Ports").get(o.get("Active Port").value) }
func (o output) formFactor() entry { return o.get("Properties").get("device.form_factor") }
func (o output) isBuiltIn() bool   { return o.formFactor().mentions("internal") }

// hasSpeaker passes over Bluetooth, whose loudspeaker may be in another room.
func (o output) hasSpeaker() bool {
	return speakerPort(o.entry).name != "" && !strings.HasPrefix(o.name(), "bluez")
}

func (o output) isWorn() bool {
	return o.formFactor().mentions("headset", "headphone", "hands-free") || o.activePort().mentions("headset", "headphone")
}

func (o output) isEarpiece() bool { return o.activePort().mentions("earpiece", "handset") }

// levels returns the volume of each channel.
func (o output) levels() (levels []level) {
	for _, match := range regexp.MustCompile(`: (\d+) /`).FindAllStringSubmatch(o.get("Volume").value, -1) {
		n, _ := strconv.Atoi(match[1]) // They are digits.
		levels = append(levels, level(n))
	}
	return levels
}

// speakerPort returns the loudspeaker among the ports of an output or a sound card.
func speakerPort(device entry) entry {
	for _, port := range device.get("Ports").children {
		if port.mentions("speaker") && !port.mentions("earpiece", "handset") {
			return port
		}
	}
	return entry{}
}

// isInCall reports whether a sound card is set up for a telephone call.
func isInCall(card entry) bool { return card.get("Active Profile").mentions("voice call", "voicecall") }

// speakerProfile returns a profile that gives a sound card its loudspeaker, or "". A
// phone's card may have one for each, as "HiFi (Headphones, Mic)" and "HiFi (Mic, Speaker)".
// Only a profile for the same use will do, which is the part before the brackets.
func speakerProfile(card entry) string {
	active := card.get("Active Profile").value
	use, _, _ := strings.Cut(active, " (")
	withSpeaker := speakerPort(card).get("Part of profile(s)").value
	for _, profile := range card.get("Profiles").children {
		if strings.HasPrefix(profile.name, use+" (") && strings.Contains(withSpeaker, profile.name) && profile.name != active {
			return profile.name
		}
	}
	return ""
}
