package menu

import (
	"errors"
	"slices"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/web"
	h "cbd/internal/client/web/markup"
)

// surroundings are what any page shows of the messages that await the user (D10).
type surroundings struct {
	// next is the first of them, or has no ID.
	next   dbusapi.Message
	behind int
}

func (v *visit) surroundings() (surroundings, error) {
	waiting := v.catalogue.waiting(v.properties.Pending)
	// A message that is open is not waiting, unless it is a warning, which needs its OK.
	openID, _ := v.idField() // It is 0 on a page that has no message.
	if open := v.catalogue.find([]engine.ID{openID}); len(open) == 1 && open[0].Kind != engine.KindWarning {
		waiting = slices.DeleteFunc(waiting, func(id engine.ID) bool { return id == openID })
	}
	for i, id := range waiting {
		m, err := v.client.GetMessage(v.ctx, id)
		if !errors.Is(err, engine.ErrNotFound) { // or it went just now
			return surroundings{m, len(waiting) - i - 1}, err
		}
	}
	return surroundings{}, nil
}

// offer shows a direct message at once, and of a prompt only its channel (D11).
func (v *visit) offer(over surroundings) h.Node {
	m := over.next
	direct := m.Display == engine.DisplayDirect
	accept, decline := v.words.Say("Show"), v.words.Say("Not now")
	if direct {
		accept, decline = v.words.Say("Open"), v.words.Say("OK")
	}
	return h.El("section.card.padded.offer", h.Attr("id", "offer-"+web.Decimal(m.ID)),
		caption(v.words.Say("New message"), v.words.Title(m)),
		h.If(direct, web.Text(v.words, m), v.sounds(m)),
		h.El("div.actions",
			form("dismiss", idOf(m), h.El("button.button", h.Text(decline))),
			form("read", idOf(m), h.El("button.button.primary", h.Text(accept)))),
		h.If(over.behind > 0, v.waitingLink(over.behind)))
}

// nextWaiting leads from a message that is being read to the next that awaits the user.
func (v *visit) nextWaiting(over surroundings) h.Node {
	return h.If(over.next.ID != 0, h.El("div.card.row", h.Attr("id", "next"), v.waitingLink(over.behind+1),
		form("read", idOf(over.next), h.El("button.button", h.Text(v.words.Say("Next"))))))
}

func (v *visit) waitingLink(count int) h.Node {
	return link("waiting", h.Class("hint", "waiting"), h.Text(v.alsoWaiting(count)))
}

func (v *visit) alsoWaiting(count int) string {
	return v.words.Say("Also waiting: {count}", web.Decimal(count))
}

// waitingList has all that awaits the user, in its order. Looking at it acknowledges nothing.
func (v *visit) waitingList() (sheet, error) {
	ids, pager := paged(v, v.catalogue.waiting(v.properties.Pending))
	row := func(e entry) h.Node { return v.entryRow(e, v.words.Title(e.Message)) }
	return sheet{title: v.words.Say("Messages"), tab: "messages", back: "./", listsWaiting: true, content: h.Join(
		h.El("ul.card", h.Each(v.catalogue.find(ids), row), h.If(len(ids) == 0, h.El("li.row.hint", h.Text(v.words.Say("Nothing here."))))),
		pager)}, nil
}
