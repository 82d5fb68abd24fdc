package country

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"cbd/engine"
	"cbd/pdu"
)

// A proofreader finds the mistakes that someone editing countries.toml might make.
type proofreader struct{ mistakes []string }

func (p *proofreader) note(format string, args ...any) {
	p.mistakes = append(p.mistakes, fmt.Sprintf(format, args...))
}

func proofread(text string) []string {
	t, err := parseTable(text)
	var unknown *toml.StrictMissingError
	var malformed *toml.DecodeError
	switch {
	case errors.As(err, &unknown):
		return []string{"the head of the file lists the keys, and this is not one:\n" + unknown.String()}
	case errors.As(err, &malformed):
		return []string{malformed.String()}
	case err != nil:
		return []string{err.Error()}
	}
	var p proofreader
	p.checkCodes(t)
	p.checkEntry("[default]", t.Default, t.Default)
	for code, e := range t.Country {
		where := fmt.Sprintf("[country.%s]", code)
		if e.Name == "" {
			p.note("%s needs a name", where)
		}
		p.checkEntry(where, e, t.Default)
		p.checkMarks(where, e, t.Default)
		p.checkOperators(t, code)
	}
	for _, level := range engine.AllLevels() {
		if t.Default.Titles[level] == "" {
			p.note("[default.titles] needs one for %s", level)
		}
	}
	if !slices.Contains(t.Default.Locked, engine.Presidential) {
		p.note("[default] must lock presidential")
	}
	return p.mistakes
}

func (p *proofreader) checkCodes(t table) {
	isCode := regexp.MustCompile(`^[A-Z]{2}$`)
	withMCC := map[engine.Country]bool{}
	for mcc, code := range t.MCC {
		if _, ok := mccIndex(mcc); !ok || !isCode.MatchString(string(code)) {
			p.note(`[mcc] has %s = %q; write three digits and two capitals, as in 262 = "DE"`, mcc, code)
		}
		withMCC[code] = true
	}
	owners := map[engine.Country]engine.Country{}
	for owner, e := range t.Country {
		if !withMCC[owner] {
			p.note("[country.%s] would never be used: no line of [mcc] names it. Is that its ISO 3166 code?", owner)
		}
		for _, code := range append(e.Also, owner) {
			if !isCode.MatchString(string(code)) {
				p.note("[country.%s] has %q, which is not two capitals", owner, code)
			}
			if other, taken := owners[code]; taken {
				p.note("%s is in both [country.%s] and [country.%s]; remove it from also", code, owner, other)
			}
			owners[code] = owner
		}
	}
}

func (p *proofreader) checkEntry(where string, e, defaults entry) {
	named := slices.Concat(e.On, e.Off, e.Locked)
	var seen pdu.Channels
	for _, lists := range []map[engine.Level]channelList{e.Channels, e.SecondLanguage} {
		for level, list := range lists {
			named = append(named, level)
			if twice := list.set.Without(list.set.Without(seen)); len(twice) > 0 {
				p.note("%s lists channel %s twice; give it one level", where, twice)
			}
			if len(list.set) == 0 {
				p.note("%s has no channel for %s; a default cannot be removed, so delete the line", where, level)
			}
			seen = seen.Union(list.set)
		}
	}
	if seen.Contains(triggerChannel) {
		p.note("%s lists channel 4400, which carries geofencing triggers and is always received", where)
	}
	for level, title := range e.Titles {
		named = append(named, level)
		if word := strings.ToUpper(string(level)); (level == engine.Test || level == engine.Exercise) && !strings.Contains(title, word) {
			p.note("%s has the title %q, which could pass for a real alert; put %s in it", where, title, word)
		}
	}
	for _, level := range named {
		if !slices.Contains(engine.AllLevels(), level) {
			p.note("%s has the level %q; the levels are %v", where, level, engine.AllLevels())
		}
	}
	for _, level := range e.Off {
		if slices.Contains(slices.Concat(e.On, e.Locked, defaults.Locked), level) {
			p.note("%s has %s off, but it is also on or locked", where, level)
		}
	}
}

// checkMarks looks for a channel that is called loud, locked or used, but is no warning channel.
func (p *proofreader) checkMarks(where string, e, defaults entry) {
	marked := e.Loud.set.Union(e.LockedChannels.set).Union(e.Uses.set)
	listed := slices.Concat(e.channels(), defaults.channels())
	for _, o := range e.Operators {
		listed = append(listed, o.channels()...)
	}
	for _, w := range listed {
		marked = marked.Without(w.Channels)
	}
	if len(marked) > 0 {
		p.note("%s names channel %s, but gives it no level", where, marked)
	}
}

func (p *proofreader) checkOperators(t table, code engine.Country) {
	where := fmt.Sprintf("[[country.%s.operator]]", code)
	isNetwork := regexp.MustCompile(`^\d{5,6}$`)
	var seen []pdu.Network
	for _, o := range t.Country[code].Operators {
		if o.Name == "" || len(o.Networks) == 0 {
			p.note("%s needs a name and networks", where)
		}
		for _, network := range o.Networks {
			if owner, _ := t.find(t.MCC[network.MCC()]); !isNetwork.MatchString(string(network)) || owner != code {
				p.note("%s has %q, which is not an MCC and MNC of that country", where, network)
			}
			if slices.Contains(seen, network) {
				p.note("%s has the network %s twice", where, network)
			}
			seen = append(seen, network)
		}
		p.checkEntry(where, entry{layer: o.layer}, t.Default)
	}
}

func TestTheDataFileHasNoMistakes(t *testing.T) {
	for _, mistake := range proofread(builtInText) {
		t.Error("countries.toml: " + mistake)
	}
}

func TestMistakesInTheDataFileAreExplained(t *testing.T) {
	const sweden = "[country.SE]\nname = 'Sweden'\n"
	const telia = sweden + "[[country.SE.operator]]\nname = 'Telia'\n"
	for addition, want := range map[string]string{
		sweden + "loud = '919'":                                   "gives it no level",
		sweden + "window = '1 hour'":                              "unknown unit",
		telia:                                                     "needs a name and networks",
		telia + "networks = ['240-01']":                           "not an MCC and MNC",
		telia + "networks = ['26201']":                            "not an MCC and MNC",
		telia + "networks = ['24001', '24001']":                   "24001 twice",
		telia + "channels.extrem = '919'":                         `the level "extrem"`,
		sweden + "lock = ['extreme']":                             "lists the keys",
		sweden + "channels.extreme = '4372-4371'":                 "ends before it starts",
		sweden + "channels.extreme = '4371;4372'":                 "is not a channel",
		sweden + "channels.extrem = '4371'":                       `the level "extrem"`,
		sweden + "on = ['tests']":                                 `the level "tests"`,
		sweden + "channels = {extreme = '919', test = '900-920'}": "channel 919 twice",
		sweden + "channels.amber = ''":                            "cannot be removed",
		sweden + "channels.test = '4399-4401'":                    "geofencing",
		sweden + "off = ['presidential']":                         "also on or locked",
		sweden + "titles.test = 'Alert'":                          "put TEST in it",
		sweden + "also = ['PR']":                                  "PR is in both",
		sweden + "also = ['ax']":                                  "not two capitals",
		"[country.SE]":                                            "needs a name",
		"[country.UK]\nname = 'Britain'":                          "would never be used",
		"[country.DE]":                                            "already",
		"2620 = 'DE'":                                             "three digits",
	} {
		if got := strings.Join(proofread(builtInText+addition), "\n"); !strings.Contains(got, want) {
			t.Errorf("%q gives %q, want %q", addition, got, want)
		}
	}
}

func TestKnown(t *testing.T) {
	for code, want := range map[engine.Country]bool{
		"DE": true, "SE": true, "MQ": true, "JE": true, "XK": true, "UK": false, "de": false, "": false,
	} {
		if Known(code) != want {
			t.Errorf("Known(%q) is %v", code, !want)
		}
	}
}
