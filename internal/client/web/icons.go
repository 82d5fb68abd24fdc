package web

import (
	"cbd/engine"
	"cbd/internal/client/look"
	h "cbd/internal/client/web/markup"
)

// An Icon is a line drawing, as an SVG path on a grid of 24 by 24.
type Icon look.Icon

// The icons for the receiver's health.
const (
	IconWell          = Icon(look.Ring) + "M7.5 12.5l3 3l6-7"
	IconImpaired      = Icon(look.Caution)
	IconDeaf     Icon = "M2 9a15 15 0 0 1 20 0M5.5 12.7a10 10 0 0 1 13 0M9 16.3a5 5 0 0 1 6 0M12 20v.1M3 3l18 18"
)

// Node draws the icon. Screen readers pass over it, so words must go with it.
func (i Icon) Node() h.Node {
	return h.El("svg.icon", h.Attr("viewBox", "0 0 24 24"), h.Attr("aria-hidden", "true"), h.El("path", h.Attr("d", string(i))))
}

// LevelIcon returns a level's own shape, the same as in the warning window.
func LevelIcon(level engine.Level) Icon { return Icon(look.LevelIcon(level)) }
