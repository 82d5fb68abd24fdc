package words

import (
	"regexp"
	"slices"
	"testing"
	"time"
)

func TestTranslationsFitTheEnglish(t *testing.T) {
	places := func(phrase string) []string {
		return slices.Sorted(slices.Values(regexp.MustCompile(`\{\d\}`).FindAllString(phrase, -1)))
	}
	english := For("en")
	for language, table := range tables() {
		for section, phrases := range table.sections {
			for name, phrase := range phrases {
				if original := english.sections[section][name]; original == "" || !slices.Equal(places(phrase), places(original)) {
					t.Errorf("%s: %s.%s is %q, and in English %q", language, section, name, phrase, original)
				}
			}
		}
		// The last weekday and the last month must both be there.
		if date := table.Date(time.Date(2026, time.December, 26, 0, 0, 0, 0, time.UTC)); len(places(date)) > 0 {
			t.Errorf("%s: the date is %q", language, date)
		}
	}
	for section, phrases := range english.sections {
		if german := For("de").sections[section]; len(german) != len(phrases) {
			t.Errorf("German has %d of the %d phrases in %s", len(german), len(phrases), section)
		}
	}
}

func TestForWeighsTheBrowsersLanguages(t *testing.T) {
	for accepted, want := range map[string]string{
		"": "en", "de": "de", "DE-ch, en": "de", "en;q=0.2, fr, de;q=0.9": "de", "de;q=0": "en", "de;q=x,,;": "en", "*": "en",
	} {
		if got := For(accepted).Language; got != want {
			t.Errorf("%q gives %s, want %s", accepted, got, want)
		}
	}
}

func TestValuesAreNotExpanded(t *testing.T) {
	if got := For("en").Say("kiosk.position", "{2}", "x"); got != "{2} of x" {
		t.Errorf("got %q", got)
	}
}
