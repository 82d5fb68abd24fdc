package menu

import (
	"cmp"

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
	// listsWaiting says that the content has the messages that await the user.
	listsWaiting bool
}

func (v *visit) frame(s sheet, over surroundings) web.Page {
	name := v.words.Say("Cell Broadcast")
	title := name
	if s.title != "" {
		title = s.title + " – " + name
	}
	alarm := over.next.Kind == engine.KindWarning
	reading := v.request.URL.Query().Has("id") // and then only a warning interrupts
	offer := over.next.ID != 0 && !alarm && !reading && !s.listsWaiting
	return web.Page{Words: v.words, Title: title, Name: "menu", Body: h.Join(
		h.El("div", h.Attr("id", "page"),
			h.El("div.frame", h.Attr("id", "frame"), h.Flag("inert", alarm),
				h.El("header.bar",
					h.If(s.back != "", link(s.back, h.Class("back"), h.Attr("aria-label", v.words.Say("Back")), iconBack.Node())),
					h.El("h1", h.El("bdi", h.Text(cmp.Or(s.title, name))))),
				h.El("main",
					h.El("div.arrivals", h.Attr("id", "arrivals"), h.Attr("aria-live", "polite"), h.If(offer, v.offer(over))),
					h.If(s.tab != "./" && s.tab != "" && v.health.Deaf(), v.reception()),
					s.content,
					h.If(reading && !alarm, v.nextWaiting(over))),
				v.tabs(s.tab)),
			h.If(alarm, v.alarm(over)),
			v.spokenReception()),
		h.El("p.toast", h.Attr("id", "closed"), h.Attr("role", "alert"), h.Flag("hidden", true), h.Text(v.words.Say("This menu has closed. Open it again."))),
		h.El("p.toast", h.Attr("id", "toast"), h.Attr("role", "alert")),
	)}
}

// spokenReception tells a screen reader of the loss of reception. It is on every page, and
// outside the frame, which is inert while a warning covers it.
func (v *visit) spokenReception() h.Node {
	verdict := web.VerdictOn(v.words, v.health)
	return h.El("p.unseen", h.Attr("id", "spoken-reception"), h.Attr("role", "alert"),
		h.If(!v.health.OK(), h.Text(verdict.Title+" "+verdict.Reason)))
}

func (v *visit) tabs(current string) h.Node {
	tab := func(href string, icon web.Icon, label string) h.Node {
		return link(href, h.If(href == current, h.Attr("aria-current", "page")), icon.Node(), h.El("span", h.Text(label)))
	}
	return h.El("nav.tabs",
		tab("./", iconHome, v.words.Say("Overview")), tab("messages", iconMessages, v.words.Say("Messages")),
		tab("channels", iconChannels, v.words.Say("Channels")), tab("settings", iconSettings, v.words.Say("Settings")))
}

// alarm puts a warning over everything else (W3). Its one button only acknowledges.
func (v *visit) alarm(over surroundings) h.Node {
	m := over.next
	return h.El("div", h.Attr("id", "alarm-"+web.Decimal(m.ID)), h.Class("alarm", web.WarningClass(v.words, m)),
		h.Attr("role", "alertdialog"), h.Attr("aria-modal", "true"), h.Attr("tabindex", "-1"),
		h.Attr("aria-label", v.words.Level(m.Level)), h.Attr("aria-describedby", "alarm-text"),
		web.WarningHeading(v.words, m),
		h.El("div.body", h.Attr("tabindex", "0"),
			// The text is live, so that a screen reader speaks the pages that come later (W6).
			h.El("div", h.Attr("id", "alarm-text"), h.Attr("aria-live", "assertive"), h.Attr("aria-atomic", "true"), web.Text(v.words, m)),
			v.sounds(m), v.facts(m), v.links(m)),
		h.El("footer", form("dismiss", idOf(m), h.El("button.button", h.Text(v.words.Say("OK")))),
			h.If(over.behind > 0, h.El("p.hint", h.Text(v.alsoWaiting(over.behind))))))
}

func idOf(m dbusapi.Message) h.Node { return hidden("id", web.Decimal(m.ID)) }
