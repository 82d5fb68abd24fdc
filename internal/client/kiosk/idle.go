package kiosk

import (
	"slices"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/current"
	"cbd/internal/client/web"
	h "cbd/internal/client/web/markup"
	"cbd/pdu"
)

// The idle screen shows this many messages, none older than recentAge.
const (
	maxRecent = 3
	recentAge = 24 * time.Hour
)

func (v view) idle() h.Node {
	groups := v.recentByChannel()
	return h.El("div.idle-screen", h.Attr("id", "idle"),
		web.Immediates(v.words, v.immediates, nil),
		h.El("section.now",
			h.If(current.ClockIsSet(v.now.Wall),
				h.El("p.clock", h.Text(v.words.Clock(v.now.Wall))), h.El("p.date", h.Text(v.words.Date(v.now.Wall)))),
			h.If(v.health.OK(), h.El("p.calm", web.IconWell.Node(), h.Text(v.words.Say("No current warnings"))))),
		h.If(len(groups) > 0, h.El("section.recent", h.Attr("aria-label", v.words.Say("Messages")), h.Each(groups, v.group))))
}

// recentByChannel groups the newest messages by channel (M5), the newest first.
func (v view) recentByChannel() (groups [][]dbusapi.Message) {
	place := make(map[pdu.Channel]int)
	count := 0
	for _, m := range slices.Backward(v.recent) {
		old := current.ClockIsSet(m.Received) && v.now.Wall.Sub(m.Received) > recentAge
		if old || m.Display == engine.DisplayBackground {
			continue
		}
		if _, placed := place[m.Channel]; !placed {
			place[m.Channel], groups = len(groups), append(groups, nil)
		}
		groups[place[m.Channel]] = append(groups[place[m.Channel]], m)
		if count++; count == maxRecent {
			break
		}
	}
	return groups
}

func (v view) group(messages []dbusapi.Message) h.Node {
	return h.El("article.group",
		h.El("h2", h.El("bdi", h.Text(v.words.Title(messages[0])))),
		h.Each(messages, func(m dbusapi.Message) h.Node {
			return h.El("div.message", web.Text(v.words, m),
				h.If(current.ClockIsSet(m.Received), h.El("p.when", h.Text(v.words.When(m.Received, v.now.Wall)))))
		}))
}
