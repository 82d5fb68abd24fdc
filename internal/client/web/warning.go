package web

import (
	"cbd/dbusapi"
	h "cbd/internal/client/web/markup"
	"cbd/internal/client/words"
)

// WarningHeading gives a warning's level by icon and word, with the country's own
// title for it. An element around it, with WarningClass, gives the colour.
func WarningHeading(t *words.Table, m dbusapi.Message) h.Node {
	word, title, notReal := t.Level(m.Level), t.Title(m), t.NotReal(m)
	return h.Join(
		h.El("header", LevelIcon(m.Level).Node(), h.El("div",
			h.El("h2", h.Text(word)),
			h.If(title != word, h.El("p", h.Text(title))))),
		h.If(notReal != "", h.El("p.ribbon", h.Text(notReal))))
}

// WarningClass returns the classes that colour a warning, and stripe one that is not real.
func WarningClass(t *words.Table, m dbusapi.Message) string {
	class := "warning level-" + string(m.Level)
	if t.NotReal(m) != "" {
		class += " drill"
	}
	return class
}

// Caveats says whether a message is an update, and whether pages are missing.
func Caveats(t *words.Table, m dbusapi.Message) h.Node {
	return h.Join(
		// Translators: A noun, which marks a message that replaces an earlier one.
		h.If(m.Replaces != 0, h.El("span.tag", h.Text(t.Say("Update")))),
		h.If(m.Partial, h.El("span.tag", h.Text(t.Say("Part of the text is missing")))))
}
