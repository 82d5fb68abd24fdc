package menu

import (
	"cbd/dbusapi"
	"cbd/engine"
	h "cbd/internal/client/web/markup"
	"cbd/internal/links"
)

// A use is something that the user can do with a link: the key of its words, and a URL.
type use struct{ label, href string }

// usesOf returns what can safely be done with a link (X4).
func usesOf(l engine.Link) (uses []use) {
	offer := func(label string, uri func(string) (string, error)) {
		if href, err := uri(l.Target); err == nil {
			uses = append(uses, use{label, href})
		}
	}
	switch l.Kind {
	case engine.LinkPhone:
		offer("messages.call", links.CallURI)
		offer("messages.text", links.TextURI)
	case engine.LinkUSSD:
		offer("messages.dial", links.DialURI)
	case engine.LinkURL:
		offer("messages.open", links.WebURI)
	}
	return uses
}

// links shows each target in full, beside what can be done with it.
func (v *visit) links(m dbusapi.Message) h.Node {
	return h.If(len(m.Links) > 0, h.El("ul.card.links", h.Each(m.Links, func(l engine.Link) h.Node {
		return h.El("li.row", h.El("bdi.caption", h.Attr("dir", "ltr"), h.Text(l.Target)), h.Each(usesOf(l), func(u use) h.Node {
			return link(u.href, h.Class("button"), h.Attr("aria-label", v.words.Say(u.label)+" "+l.Target), v.say(u.label),
				h.Attr("rel", "noopener noreferrer"), h.If(l.Kind == engine.LinkURL, h.Attr("target", "_blank")))
		}))
	})))
}
