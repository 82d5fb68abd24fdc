package menu

import (
	"slices"
	"strings"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/web"
	h "cbd/internal/client/web/markup"
	"cbd/pdu"
)

// A language has its name in itself, which needs no translation.
type language struct {
	code pdu.Language
	name string
}

// languages are those that have a coding scheme of their own (TS 23.038 5).
var languages = [...]language{
	{"cs", "Čeština"}, {"da", "Dansk"}, {"de", "Deutsch"}, {"en", "English"}, {"es", "Español"},
	{"fr", "Français"}, {"is", "Íslenska"}, {"it", "Italiano"}, {"hu", "Magyar"}, {"nl", "Nederlands"},
	{"no", "Norsk"}, {"pl", "Polski"}, {"pt", "Português"}, {"fi", "Suomi"}, {"sv", "Svenska"},
	{"tr", "Türkçe"}, {"el", "Ελληνικά"}, {"ru", "Русский"}, {"he", "עברית"}, {"ar", "العربية"},
}

func (v *visit) settings() (sheet, error) {
	return sheet{title: v.words.Say("Settings"), tab: "settings", content: h.Join(
		section("settings.levels", v.words.Say("Warnings"), h.El("ul.card", h.Each(engine.AllLevels(), v.levelRow))),
		section("settings.tone", v.words.Say("Sound"), v.tone()),
		section("settings.languages", v.words.Say("Languages"), v.languages()),
	)}, nil
}

func (v *visit) levelRow(level engine.Level) h.Node {
	name, hint := v.words.Level(level), ""
	locked := slices.Contains(v.properties.LockedLevels, level)
	if locked {
		hint = v.words.Say("Always on here")
	}
	return h.El("li.row", badge(level), caption(name, hint),
		toggle("level", name, slices.Contains(v.properties.Levels, level), locked, hidden("level", string(level))))
}

func badge(level engine.Level) h.Node {
	return h.El("span", h.Class("badge", "warning", "level-"+string(level)), web.LevelIcon(level).Node())
}

func (v *visit) tone() h.Node {
	p, enabled := v.properties, v.words.Say("Tone for ordinary messages")
	// These are the tones of cbd agent. Another shell may have set a name of its own.
	names := []string{"default", "beep", "bell", "chime"}
	if !slices.Contains(names, p.ToneName) {
		names = append(names, p.ToneName)
	}
	return h.El("div.card",
		h.El("div.row", caption(enabled, ""), toggle("tone-enabled", enabled, p.ToneEnabled, false)),
		form("tone", h.Class("padded"),
			textField(v.words.Say("Volume"), "volume", web.Decimal(p.ToneVolume), h.Attr("type", "range"), h.Attr("max", "100")),
			h.El("fieldset.columns", h.El("legend", h.Text(v.words.Say("Tone"))), h.Each(names, func(name string) h.Node {
				return choice("radio", "name", name, name == p.ToneName, h.Text(v.toneName(name)))
			})),
			v.applyButton()))
}

func (v *visit) toneName(name string) string {
	switch name {
	case "default":
		return v.words.Say("Default")
	case "beep":
		return v.words.Say("Beep")
	case "bell":
		return v.words.Say("Bell")
	case "chime":
		return v.words.Say("Chime")
	}
	return name
}

func (v *visit) languages() h.Node {
	var names, others []string
	for _, code := range v.properties.Languages {
		if i := slices.IndexFunc(languages[:], func(l language) bool { return l.code == code }); i >= 0 {
			names = append(names, languages[i].name)
		} else {
			others = append(others, string(code))
		}
	}
	summary := strings.Join(append(names, others...), ", ")
	if summary == "" {
		summary = v.words.Say("All languages")
	}
	return h.El("details.card", h.El("summary.row", caption(summary, "")),
		form("languages", h.Class("padded"),
			h.El("fieldset.columns", h.El("legend", h.Text(v.words.Say("For ordinary messages. Choose none to get all."))), h.Each(languages[:], func(l language) h.Node {
				return choice("checkbox", "language", string(l.code), slices.Contains(v.properties.Languages, l.code),
					h.El("bdi", h.Attr("lang", string(l.code)), h.Text(l.name)))
			})),
			textField(v.words.Say("Other two-letter codes"), "language", strings.Join(others, ", "), h.Attr("autocapitalize", "none"), h.Attr("dir", "ltr")),
			v.applyButton()))
}

func (v *visit) switchLevel() (string, error) {
	on, err := v.switched()
	if err != nil {
		return stay, err
	}
	level := engine.Level(v.field("level"))
	levels := slices.DeleteFunc(v.properties.Levels, func(l engine.Level) bool { return l == level })
	if *on {
		levels = append(levels, level)
	}
	return stay, v.client.Set(v.ctx, dbusapi.Change{Levels: &levels})
}

func (v *visit) switchTone() (string, error) {
	on, err := v.switched()
	if err != nil {
		return stay, err
	}
	return stay, v.client.Set(v.ctx, dbusapi.Change{ToneEnabled: on})
}

func (v *visit) setTone() (string, error) {
	n, err := v.number("volume", 8)
	if err != nil {
		return stay, err
	}
	name, volume := v.field("name"), engine.Volume(n)
	return stay, v.client.Set(v.ctx, dbusapi.Change{ToneName: &name, ToneVolume: &volume})
}

func (v *visit) setLanguages() (string, error) {
	var codes []pdu.Language
	for code := range strings.FieldsSeq(strings.ReplaceAll(strings.Join(v.request.PostForm["language"], " "), ",", " ")) {
		codes = append(codes, pdu.Language(code))
	}
	return stay, v.client.Set(v.ctx, dbusapi.Change{Languages: &codes})
}
