package web

import (
	"strings"

	"cbd/dbusapi"
	h "cbd/internal/client/web/markup"
	"cbd/internal/client/web/words"
)

// WarningHeading gives a warning's level by icon and word, with the country's own
// title for it. An element around it, with WarningClass, gives the colour.
func WarningHeading(t *words.Table, m dbusapi.Message) h.Node {
	word := LevelWord(t, m.Level)
	repeats := strings.HasPrefix(strings.ToLower(m.Label), strings.ToLower(word))
	return h.Join(
		h.El("header", LevelIcon(m.Level).Node(), h.El("div",
			h.El("h2", h.Text(word)),
			h.If(m.Label != "" && !repeats, h.El("p", h.El("bdi", h.Text(m.Label)))))),
		h.If(IsDrill(m.Level), h.El("p.ribbon", h.Text(t.Say("drill."+string(m.Level))))))
}

// WarningClass returns the classes that colour a warning.
func WarningClass(m dbusapi.Message) string {
	class := "warning level-" + string(m.Level)
	if IsDrill(m.Level) {
		class += " drill"
	}
	return class
}

// Caveats says whether a message is an update, and whether pages are missing.
func Caveats(t *words.Table, m dbusapi.Message) h.Node {
	return h.Join(
		h.If(m.Replaces != 0, h.El("span.tag", h.Text(t.Say("message.update")))),
		h.If(m.Partial, h.El("span.tag", h.Text(t.Say("message.partial")))))
}
