package words

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
)

// Languages returns the tags of all the languages that are shipped, in order.
func Languages() []string { return slices.Sorted(maps.Keys(tables())) }

// Check refuses a language that is not shipped. Empty leaves the choice to the user's
// locale or browser.
func Check(language string) error {
	if language == "" || find(language) != nil {
		return nil
	}
	return fmt.Errorf("there are no words in %.20q; the languages are %s", language, strings.Join(Languages(), ", "))
}

// FromEnvironment returns the table for the user's locale, as gettext chooses it: the
// list in LANGUAGE, and then the first of LC_ALL, LC_MESSAGES and LANG that is set.
func FromEnvironment() *Table {
	locale := cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_MESSAGES"), os.Getenv("LANG"))
	if locale == "C" || locale == "POSIX" {
		return tables()[english]
	}
	for _, name := range append(strings.Split(os.Getenv("LANGUAGE"), ":"), locale) {
		if t := find(name); t != nil {
			return t
		}
	}
	return tables()[english]
}

// For returns the table that best suits an Accept-Language header, a tag such as "de-CH"
// or a locale such as "zh_TW.UTF-8". If none suits, the user's locale decides.
func For(accepted string) *Table {
	best, bestWeight := FromEnvironment(), 0.0
	for choice := range strings.SplitSeq(strings.ToLower(accepted), ",") {
		tag, quality, weighed := strings.Cut(strings.ReplaceAll(choice, " ", ""), ";q=")
		weight := 1.0
		if weighed {
			weight, _ = strconv.ParseFloat(quality, 64) // What is no number weighs nothing.
		}
		if t := find(tag); t != nil && weight > bestWeight {
			best, bestWeight = t, weight
		}
	}
	return best
}

// find returns the table for a tag or a locale, or nil. One for the region comes first.
func find(name string) *Table {
	parts := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return strings.ContainsRune("-_.@", r) })
	if len(parts) == 0 {
		return nil
	}
	language, details := parts[0], parts[1:]
	for _, region := range details {
		if t := tables()[language+"-"+strings.ToUpper(region)]; t != nil && !slices.Contains(details, "hans") {
			return t
		}
	}
	return cmp.Or(tables()[language], tables()[nearest(language, details)])
}

// nearest returns the shipped language for one that goes by another name.
func nearest(language string, details []string) string {
	switch language {
	case "zh":
		traditional := slices.ContainsFunc(details, func(d string) bool { return d == "hant" || d == "hk" || d == "mo" })
		if traditional && !slices.Contains(details, "hans") {
			return "zh-TW"
		}
		return "zh-CN"
	case "yue":
		return "zh-TW"
	case "no", "nn":
		return "nb"
	case "iw":
		return "he"
	case "tl":
		return "fil"
	}
	return ""
}
