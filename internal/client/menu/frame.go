package menu

import (
	"cmp"
	"errors"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/web"
	h "cbd/internal/client/web/markup"
)

// A sheet is the part of a page that is its own.
type sheet struct {
	title string
	// tab is the address of the tab that it belongs to, and back that of its parent.
	tab, back string
	content   h.Node
}

// surroundings are what any page shows of the messages that await the user (D10).
type surroundings struct {
	// next is the first of them, or has no ID.
	next   dbusapi.Message
	behind int
}

func (v *visit) surroundings() (surroundings, error) {
	waiting := v.catalogue.waiting(v.properties.Pending)
	for i, id := range waiting {
		m, err := v.client.GetMessage(v.ctx, id)
		if !errors.Is(err, engine.ErrNotFound) { // or it went just now
			return surroundings{m, len(waiting) - i - 1}, err
		}
	}
	return surroundings{}, nil
}

func (v *visit) frame(s sheet, over surroundings) web.Page {
	name := v.words.Say("menu.title")
	title := name
	if s.title != "" {
		title = s.title + " – " + name
	}
	alarm := over.next.Kind == engine.KindWarning
	reading := v.request.URL.Query().Has("id") // and then only a warning interrupts
	offer := over.next.ID != 0 && !alarm && !reading
	return web.Page{Words: v.words, Title: title, Name: "menu", Body: h.Join(
		h.El("div", h.Attr("id", "page"),
			h.El("div.frame", h.Attr("id", "frame"), h.Flag("inert", alarm),
				h.El("header.bar",
					h.If(s.back != "", link(s.back, h.Class("back"), h.Attr("aria-label", v.words.Say("menu.back")), iconBack.Node())),
					h.El("h1", h.El("bdi", h.Text(cmp.Or(s.title, name))))),
				h.El("main",
					h.El("div.arrivals", h.Attr("id", "arrivals"), h.Attr("aria-live", "polite"), h.If(offer, v.offer(over))),
					h.If(s.tab != "./" && s.tab != "" && v.properties.State != dbusapi.Listening, v.reception()),
					s.content),
				v.tabs(s.tab)),
			h.If(alarm, v.alarm(over))),
		h.El("p.toast", h.Attr("id", "closed"), h.Attr("role", "alert"), h.Flag("hidden", true), v.say("menu.closed")),
		h.El("p.toast", h.Attr("id", "toast"), h.Attr("role", "alert")),
	)}
}

func (v *visit) tabs(current string) h.Node {
	tab := func(href string, icon web.Icon, label string) h.Node {
		return link(href, h.If(href == current, h.Attr("aria-current", "page")), icon.Node(), h.El("span", v.say(label)))
	}
	return h.El("nav.tabs", tab("./", iconHome, "menu.home"), tab("messages", iconMessages, "menu.messages"),
		tab("channels", iconChannels, "menu.channels"), tab("settings", iconSettings, "menu.settings"))
}

// alarm puts a warning over everything else (W3). Its one button only acknowledges.
func (v *visit) alarm(over surroundings) h.Node {
	m := over.next
	return h.El("div", h.Attr("id", "alarm-"+web.Decimal(m.ID)), h.Class("alarm", web.WarningClass(m)),
		h.Attr("role", "alertdialog"), h.Attr("aria-modal", "true"), h.Attr("tabindex", "-1"),
		h.Attr("aria-label", web.LevelWord(v.words, m.Level)), h.Attr("aria-describedby", "alarm-text"),
		web.WarningHeading(v.words, m),
		h.El("div.body", h.El("div", h.Attr("id", "alarm-text"), web.Text(v.words, m)), v.facts(m), v.links(m)),
		h.El("footer", form("dismiss", idOf(m), h.El("button.button", v.say("pending.done"))), v.othersWaiting(over)))
}

// offer shows a direct message at once, and of a prompt only its channel (D11).
func (v *visit) offer(over surroundings) h.Node {
	m := over.next
	direct := m.Display == engine.DisplayDirect
	accept, decline := "pending.show", "pending.decline"
	if direct {
		accept, decline = "messages.open", "pending.done"
	}
	return h.El("section.card.padded.offer", h.Attr("id", "offer-"+web.Decimal(m.ID)),
		caption(v.words.Say("pending.title"), web.Label(v.words, m.Label, m.Channel)),
		h.If(direct, web.Text(v.words, m)),
		h.El("div.actions",
			form("dismiss", idOf(m), h.El("button.button", v.say(decline))),
			form("read", idOf(m), h.El("button.button.primary", v.say(accept)))),
		v.othersWaiting(over))
}

func (v *visit) othersWaiting(over surroundings) h.Node {
	return h.If(over.behind > 0, h.El("p.hint", v.say("pending.waiting", web.Decimal(over.behind))))
}

func idOf(m dbusapi.Message) h.Node { return hidden("id", web.Decimal(m.ID)) }
