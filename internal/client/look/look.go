// Package look holds the shapes and colours that the warning window, the agent and the
// web pages share, so that a message looks the same wherever it is shown.
package look

import (
	"cmp"

	"cbd/engine"
)

// An Icon is a line drawing, as an SVG path on a grid of 24 by 24.
type Icon string

// Ring is the outline of round icons, and Caution the icon for a danger with no other.
const (
	Ring    Icon = "M12 2a10 10 0 1 0 0 20a10 10 0 1 0 0-20"
	Caution Icon = "M12 2.5L1.5 21h21zM12 9.5v5M12 17.8v.1"
)

// LevelIcon returns a level's own shape, for those who cannot tell its colour.
func LevelIcon(level engine.Level) Icon {
	switch level {
	case engine.Presidential: // a siren
		return "M6.5 18v-5a5.5 5.5 0 0 1 11 0v5M4 18h16v3.5H4zM12 2v2M3.5 5.5L5 7M20.5 5.5L19 7M1.5 12.5h1.5M21 12.5h1.5M12 13v5"
	case engine.Extreme:
		return "M8 2h8l6 6v8l-6 6H8l-6-6V8zM12 7v6.5M12 17v.1"
	case engine.ETWS: // a seismogram
		return "M1.5 12h3l2.5-6l3.5 15l3.5-18l3 12l1.5-3h4"
	case engine.Amber: // a person
		return "M12 3a4.5 4.5 0 1 0 0 9a4.5 4.5 0 1 0 0-9M4 21.5a8 6.5 0 0 1 16 0"
	case engine.PublicSafety:
		return "M12 2l8.5 3v7c0 5-3.5 8.5-8.5 10c-5-1.5-8.5-5-8.5-10V5zM12 11v5.5M12 7.5v.1"
	case engine.Operator:
		return Ring + "M12 11v6M12 7.5v.1"
	case engine.Exercise: // a clipboard
		return "M8.5 2.5h7v4h-7zM8.5 4.5h-4v17h15v-17h-4M8.5 14l2.5 2.5l4.5-5"
	case engine.Test: // a flask
		return "M8.5 2.5h7M10 2.5v7L4 21.5h16L14 9.5v-7M7 15.5h10"
	default:
		return Caution
	}
}

// A Colour is written as in CSS.
type Colour string

// LevelColours returns a level's colour, and that of text on it.
func LevelColours(level engine.Level) (background, text Colour) {
	const white, black Colour = "#fff", "#111"
	switch level {
	case engine.Presidential:
		return "#a30041", white
	case engine.ETWS:
		return "#6a1fb0", white
	case engine.Severe:
		return "#ff8a00", black
	case engine.Amber:
		return "#ffcf24", black
	case engine.PublicSafety:
		return "#0757ba", white
	case engine.Operator:
		return "#3e5266", white
	case engine.Exercise:
		return "#0b6b4b", white
	case engine.Test:
		return "#0a6473", white
	default:
		return "#c4001a", white
	}
}

// Face stands in for a predefined animation, whose look is the handset's to choose
// (TS 23.040 9.2.3.24.10.3.3).
func Face(name string) string {
	faces := map[string]string{
		"flirty": "😏", "glad": "🙂", "sceptical": "🤨", "sad": "🙁", "wow": "😮", "crying": "😢", "winking": "😉", "laughing": "😄",
		"indifferent": "😐", "kissing": "😘", "confused": "😕", "tongue-out": "😛", "angry": "😠", "glasses": "😎", "devil": "😈",
	}
	return cmp.Or(faces[name], "["+name+"]")
}
