// Package words is the one catalogue of what the agent, the warning window, the kiosk
// and the menu say, in every language that cbd ships.
//
// As with gettext, code gives the English, and the translations are PO files, in po/.
// After a change to either, run
//
//	go generate ./internal/client/words
//
// That rewrites the template po/cbd.pot, brings each PO file into line with it, and
// packs the translations into catalogue.gz. Only that file is in the binary, and it is
// unpacked on first use, so the daemon never pays for it.
package words

//go:generate go run ./refresh

import (
	"cmp"
	"slices"
	"strings"
)

// A Table holds the phrases of one language. It is safe for concurrent use.
type Table struct {
	// Language is a tag such as "de" or "zh-TW".
	Language     string
	translations map[string]string // by their English
}

// A literal is not exported, so that callers can give only constants for one.
type literal string

// Say translates a phrase. One with no translation stays English.
//
// The phrase must be a string literal at the call, where the template's maker finds it.
// A comment just above that begins with "Translators:" goes into the template too.
//
// The values fill placeholders such as {count}, in the order in which the English has
// them. There are no plural forms: write "Also waiting: {count}", which needs none.
func (t *Table) Say(english literal, values ...string) string {
	phrase := t.translate(string(english))
	if len(values) == 0 {
		return phrase
	}
	var pairs []string
	for i, placeholder := range Placeholders(string(english)) {
		if i < len(values) {
			pairs = append(pairs, placeholder, values[i])
		}
	}
	return strings.NewReplacer(pairs...).Replace(phrase)
}

func (t *Table) translate(english string) string { return cmp.Or(t.translations[english], english) }

// Placeholders returns a phrase's placeholders, with their braces, each once and in order.
func Placeholders(phrase string) (found []string) {
	for _, rest := range strings.Split(phrase, "{")[1:] {
		name, _, closed := strings.Cut(rest, "}")
		if placeholder := "{" + name + "}"; closed && !slices.Contains(found, placeholder) {
			found = append(found, placeholder)
		}
	}
	return found
}
