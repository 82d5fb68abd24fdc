package menu

import (
	"cmp"
	"slices"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/web"
	h "cbd/internal/client/web/markup"
	"cbd/pdu"
)

// maxNamed is how many channels the overview names. The rest it gives by number.
const maxNamed = 12

func (v *visit) home() (sheet, error) {
	immediates, err := v.client.ListMessages(v.ctx, dbusapi.Filter{Kind: engine.KindImmediate})
	if err != nil {
		return sheet{}, err
	}
	channels, err := v.client.ListChannels(v.ctx)
	active := v.words.Say("menu.active")
	return sheet{tab: "./", content: h.Join(
		web.Immediates(v.words, immediates),
		v.reception(),
		h.El("div.card.row", h.Attr("id", "active"),
			caption(active, v.words.Say("menu.active-hint")), toggle("active", active, v.properties.Active, false)),
		v.section("menu.channels-on", v.channelsOn(channels)),
	)}, err
}

// reception says whether a warning would arrive, and what the daemon complains of.
func (v *visit) reception() h.Node {
	p := v.properties
	class, icon, title, reason := "notice well", web.IconWell, "menu.listening", ""
	if p.State != dbusapi.Listening {
		class, icon, title = "notice", web.IconDeaf, "deaf.title"
		reason = cmp.Or(v.words.Find("deaf."+string(p.State)), v.words.Say("deaf.failed"))
	} else if slices.ContainsFunc(p.Problems, func(p dbusapi.Problem) bool { return web.Impairment(p.Code) != "" }) {
		class, icon, title = "notice", web.IconImpaired, "problem.title"
	}
	return h.El("div", h.Attr("id", "reception"), h.Class(class), h.Attr("role", "status"), icon.Node(), h.El("div",
		h.El("p.strong", v.say(title)), h.If(reason != "", h.El("p", h.Text(reason))),
		h.Each(p.Problems, func(p dbusapi.Problem) h.Node { return h.El("p", h.Attr("lang", "en"), h.Text(p.Text)) })))
}

// channelsOn shows at a glance which channels are on (C10).
func (v *visit) channelsOn(channels []dbusapi.Channel) h.Node {
	on := slices.DeleteFunc(channels, func(c dbusapi.Channel) bool { return !c.Active || c.Channel == nil })
	if len(on) == 0 {
		return h.El("div.card", link("channels", h.Class("row"), caption(v.words.Say("menu.channels-none"), v.words.Say("channels.add-title"))))
	}
	named := on[:min(len(on), maxNamed)]
	var rest []pdu.Channel
	for _, c := range on[len(named):] {
		rest = append(rest, *c.Channel)
	}
	return h.El("div.card.padded",
		h.El("ul.chips", h.Each(named, func(c dbusapi.Channel) h.Node {
			return h.El("li", link(channelPage(*c.Channel), h.El("b", h.Text(web.Decimal(*c.Channel))), h.Text(" "), h.El("bdi", h.Text(c.Label))))
		})),
		h.If(len(rest) > 0, h.El("p.hint", v.say("menu.more", web.Decimal(len(rest)), pdu.ChannelsOf(rest...).String()))),
		v.paused())
}

func (v *visit) paused() h.Node {
	return h.If(!v.properties.Active, h.El("p.hint", v.say("menu.channels-paused")))
}

func (v *visit) switchActive() (string, error) {
	on, err := v.switched()
	if err != nil {
		return stay, err
	}
	return stay, v.client.Set(v.ctx, dbusapi.Change{Active: on})
}
