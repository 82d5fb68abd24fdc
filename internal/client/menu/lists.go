package menu

import (
	"cmp"
	"slices"
	"time"

	"cbd/dbusapi"
	"cbd/internal/client/web"
	h "cbd/internal/client/web/markup"
	"cbd/pdu"
)

// A group is the stored messages of one channel (M5).
type group struct {
	newest        entry
	count, unread int
}

// groupsOf takes entries, and returns groups, with the newest first.
func groupsOf(entries []entry) (groups []*group) {
	byChannel := make(map[pdu.Channel]*group)
	for _, e := range entries {
		g := byChannel[e.channel]
		if g == nil {
			g = &group{newest: e}
			byChannel[e.channel], groups = g, append(groups, g)
		}
		g.count++
		if e.unread {
			g.unread++
		}
	}
	return groups
}

func groupPage(channel pdu.Channel) string { return "group?channel=" + web.Decimal(channel) }

func (v *visit) onlySaved() bool { return v.field("only") == "saved" }

// entries returns the messages that the page asks for, and a note if there are none.
func (v *visit) entries(wanted func(entry) bool) ([]entry, h.Node) {
	entries, loading := v.catalogue.list()
	onlySaved := v.onlySaved()
	entries = slices.DeleteFunc(entries, func(e entry) bool { return !wanted(e) || onlySaved && !e.saved })
	if loading {
		return entries, h.El("p.hint", v.say("messages.loading"))
	}
	return entries, h.If(len(entries) == 0, h.El("p.card.row.hint", v.say("messages.none")))
}

// filter chooses between all messages and the saved ones.
func (v *visit) filter() h.Node {
	option := func(only, label string) h.Node {
		query := v.request.URL.Query()
		query.Del("page")
		query.Set("only", only)
		return link(v.here(query), h.If(v.onlySaved() == (only == "saved"), h.Attr("aria-current", "true")), v.say(label))
	}
	return h.El("p.filter", option("", "messages.all"), option("saved", "messages.saved"))
}

// labelOf prefers the label that a channel has today to the one that a message came with.
func (v *visit) labelOf(e entry, channels []dbusapi.Channel) string {
	c, _ := findChannel(channels, e.channel)
	return web.Label(v.words, cmp.Or(c.Label, e.label), e.channel)
}

func (v *visit) groups() (sheet, error) {
	channels, err := v.client.ListChannels(v.ctx)
	entries, note := v.entries(func(entry) bool { return true })
	rows, pager := paged(v, groupsOf(entries))
	row := func(g *group) h.Node {
		e := g.newest
		href, mark := groupPage(e.channel), number(e.channel)
		if v.onlySaved() {
			href += "&only=saved"
		}
		if e.level != "" {
			mark = badge(e.level)
		}
		return h.El("li", h.Attr("id", "group-"+web.Decimal(e.channel)), link(href, h.Class("row"), mark,
			caption(v.labelOf(e, channels), v.when(e.received)),
			h.If(g.unread > 0, h.El("span.tag.new", v.say("messages.unread", web.Decimal(g.unread)))),
			h.If(g.unread != g.count, h.El("span.hint", h.Text(web.Decimal(g.count))))))
	}
	return sheet{title: v.words.Say("menu.messages"), tab: "messages",
		content: h.Join(v.filter(), note, h.If(len(rows) > 0, h.El("ul.card", h.Each(rows, row))), pager)}, err
}

func (v *visit) group() (sheet, error) {
	channel, err := v.channelField()
	if err != nil {
		return sheet{}, err
	}
	channels, err := v.client.ListChannels(v.ctx)
	entries, note := v.entries(func(e entry) bool { return e.channel == channel })
	newest := entry{channel: channel}
	if len(entries) > 0 {
		newest = entries[0]
	}
	rows, pager := paged(v, entries)
	return sheet{title: v.labelOf(newest, channels), tab: "messages", back: "messages",
		content: h.Join(v.filter(), note, h.If(len(rows) > 0, h.El("ul.card", h.Each(rows, v.entryRow))), pager)}, err
}

func (v *visit) entryRow(e entry) h.Node {
	return h.El("li", h.Attr("id", "entry-"+web.Decimal(e.id)), form("read", hidden("id", web.Decimal(e.id)), h.El("button.row.entry",
		caption(cmp.Or(e.preview, v.words.Say("messages.hidden")), v.when(e.received)),
		h.If(e.unread, h.El("span.tag.new", v.say("messages.new"))),
		h.If(e.saved, h.El("span.tag", v.say("messages.saved"))))))
}

// when gives no time at all rather than one in 1970.
func (v *visit) when(received time.Time) string {
	if !web.ClockIsSet(received) {
		return ""
	}
	return v.words.When(received, time.Now())
}
