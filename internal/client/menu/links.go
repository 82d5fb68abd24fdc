package menu

import (
	"net/url"
	"strings"

	"cbd/dbusapi"
	"cbd/engine"
	h "cbd/internal/client/web/markup"
)

// A use is something that the user can do with a link: the key of its words, and a URL.
type use struct{ label, href string }

// usesOf allows no scheme but tel, sms, http and https, whatever the air says (X4).
func usesOf(l engine.Link) []use {
	switch l.Kind {
	case engine.LinkPhone:
		if strings.Trim(l.Target, "+0123456789") == "" {
			return []use{{"messages.call", "tel:" + l.Target}, {"messages.text", "sms:" + l.Target}}
		}
	case engine.LinkUSSD:
		if strings.Trim(l.Target, "*#+0123456789") == "" {
			return []use{{"messages.dial", "tel:" + strings.ReplaceAll(l.Target, "#", "%23")}}
		}
	case engine.LinkURL:
		target := l.Target
		if !strings.Contains(target, "://") {
			target = "https://" + target
		}
		// A user name before the host serves only to disguise it.
		if u, err := url.Parse(target); err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Host != "" && u.User == nil {
			return []use{{"messages.open", u.String()}}
		}
	}
	return nil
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
