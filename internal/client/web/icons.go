package web

import (
	"cbd/engine"
	h "cbd/internal/client/web/markup"
)

// An Icon is a line drawing, as an SVG path on a grid of 24 by 24.
type Icon string

const (
	ring     = "M12 2a10 10 0 1 0 0 20a10 10 0 1 0 0-20"
	triangle = "M12 2.5L1.5 21h21z"
)

// The icons for the receiver's health.
const (
	IconWell     Icon = ring + "M7.5 12.5l3 3l6-7"
	IconImpaired Icon = triangle + "M12 9.5v5M12 17.8v.1"
	IconDeaf     Icon = "M2 9a15 15 0 0 1 20 0M5.5 12.7a10 10 0 0 1 13 0M9 16.3a5 5 0 0 1 6 0M12 20v.1M3 3l18 18"
)

// Node draws the icon. Screen readers pass over it, so words must go with it.
func (i Icon) Node() h.Node {
	return h.El("svg.icon", h.Attr("viewBox", "0 0 24 24"), h.Attr("aria-hidden", "true"), h.El("path", h.Attr("d", string(i))))
}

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
		return ring + "M12 11v6M12 7.5v.1"
	case engine.Exercise: // a clipboard
		return "M8.5 2.5h7v4h-7zM8.5 4.5h-4v17h15v-17h-4M8.5 14l2.5 2.5l4.5-5"
	case engine.Test: // a flask
		return "M8.5 2.5h7M10 2.5v7L4 21.5h16L14 9.5v-7M7 15.5h10"
	default:
		return IconImpaired
	}
}
