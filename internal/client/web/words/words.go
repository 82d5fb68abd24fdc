// Package words holds the pages' own words: one TOML file for each language, named
// for its ISO 639-1 code. A phrase that a file lacks is taken from en.toml.
package words

import (
	"embed"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/pelletier/go-toml/v2"
)

const fallback = "en"

//go:embed *.toml
var files embed.FS

// A Table holds the phrases of one language.
type Table struct {
	Language string
	sections map[string]map[string]string
}

var (
	loaded sync.Once
	byCode map[string]*Table
)

func tables() map[string]*Table {
	loaded.Do(func() {
		byCode = make(map[string]*Table)
		entries, _ := files.ReadDir(".") // embedded, so it is there
		for _, entry := range entries {
			t := &Table{Language: strings.TrimSuffix(entry.Name(), ".toml")}
			text, _ := files.ReadFile(entry.Name())
			if err := toml.Unmarshal(text, &t.sections); err != nil {
				panic(fmt.Sprintf("words: %s: %v", entry.Name(), err))
			}
			byCode[t.Language] = t
		}
	})
	return byCode
}

// Check refuses a language that has no table. Empty leaves the choice to browsers.
func Check(language string) error {
	if language == "" || tables()[language] != nil {
		return nil
	}
	return fmt.Errorf("there are no words in %.20q; the languages are %s", language, strings.Join(slices.Sorted(maps.Keys(tables())), ", "))
}

// For returns the table that best suits an Accept-Language header or a bare code.
func For(accepted string) *Table {
	best, bestWeight := tables()[fallback], 0.0
	for choice := range strings.SplitSeq(strings.ToLower(accepted), ",") {
		tag, quality, weighed := strings.Cut(strings.ReplaceAll(choice, " ", ""), ";q=")
		weight := 1.0
		if weighed {
			weight, _ = strconv.ParseFloat(quality, 64) // nonsense weighs nothing
		}
		code, _, _ := strings.Cut(tag, "-")
		if t := tables()[code]; t != nil && weight > bestWeight {
			best, bestWeight = t, weight
		}
	}
	return best
}

// Find returns the phrase with a key such as "kiosk.calm", or "" if there is none.
func (t *Table) Find(key string) string {
	section, name, _ := strings.Cut(key, ".")
	if phrase, ok := t.sections[section][name]; ok {
		return phrase
	}
	return tables()[fallback].sections[section][name]
}

// Say returns a phrase with the values in place of {1}, {2} and so on. A key with no
// phrase stands for itself.
func (t *Table) Say(key string, values ...string) string {
	phrase := t.Find(key)
	if phrase == "" {
		return key
	}
	if len(values) == 0 {
		return phrase
	}
	var pairs []string
	for i, value := range values {
		pairs = append(pairs, "{"+strconv.Itoa(i+1)+"}", value)
	}
	return strings.NewReplacer(pairs...).Replace(phrase)
}

// Clock returns the time of day.
func (t *Table) Clock(at time.Time) string { return at.Format(t.Say("time.clock")) }

// Date returns the day, without its year.
func (t *Table) Date(at time.Time) string {
	weekday := strings.Fields(t.Say("time.weekdays"))[at.Weekday()]
	month := strings.Fields(t.Say("time.months"))[at.Month()-1]
	return t.Say("time.date", weekday, strconv.Itoa(at.Day()), month)
}

// When returns the time of day, with the date unless that is today's.
func (t *Table) When(at, now time.Time) string {
	if at.Format(time.DateOnly) == now.Format(time.DateOnly) {
		return t.Clock(at)
	}
	return at.Format(t.Say("time.full"))
}
