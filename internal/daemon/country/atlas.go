// Package country knows which channels carry public warnings in each country.
// The facts are in countries.toml.
package country

import (
	"maps"
	"slices"
	"strconv"

	"cbd/engine"
	"cbd/pdu"
)

// triggerChannel carries geofencing triggers. They are no warnings, so the
// channel is in no plan, even where a configured range spans it.
const triggerChannel pdu.Channel = 4400

// An Atlas is an engine.Atlas. It is safe for concurrent use.
//
// A plan is needed only at start-up and at a border, so an Atlas reads its sources
// afresh for each one, and keeps nothing but two letters for each country code.
type Atlas struct {
	extra        []engine.WarningChannels
	providersXML string
	byMCC        [1000][2]byte
}

// New returns an atlas that puts extra before each country's own channels, and
// the channels in the file providersXML after them. That file need not exist.
func New(extra []engine.WarningChannels, providersXML string) *Atlas {
	a := &Atlas{extra: slices.Clone(extra), providersXML: providersXML}
	for mcc, country := range builtInTable().MCC {
		if i, ok := mccIndex(mcc); ok {
			copy(a.byMCC[i][:], country)
		}
	}
	return a
}

func mccIndex(mcc pdu.MCC) (uint64, bool) {
	i, err := strconv.ParseUint(string(mcc), 10, 16)
	return i, err == nil && len(mcc) == 3
}

// Country returns the country that uses mcc, or "".
func (a *Atlas) Country(mcc pdu.MCC) engine.Country {
	i, ok := mccIndex(mcc)
	if !ok || a.byMCC[i][0] == 0 {
		return ""
	}
	return engine.Country(a.byMCC[i][:])
}

// Plan returns the plan for c, which is the 3GPP defaults if c has no entry. A
// channel is in one entry only, unless the earlier ones are narrowed by coding.
func (a *Atlas) Plan(c engine.Country) engine.Plan {
	t := builtInTable()
	owner, own := t.find(c)
	plan := engine.Plan{
		Channels: withoutShadowed(slices.Concat(
			a.extra, own.channels(), t.Default.channels(), providerChannels(a.providersXML, c, owner))),
		Titles: titles(t.Default, own),
	}
	for _, level := range engine.AllLevels() {
		locked := slices.Contains(t.Default.Locked, level) || slices.Contains(own.Locked, level)
		off := slices.Contains(t.Default.Off, level) || slices.Contains(own.Off, level)
		if locked {
			plan.Locked = append(plan.Locked, level)
		}
		if locked || !off || slices.Contains(own.On, level) {
			plan.On = append(plan.On, level)
		}
	}
	return plan
}

// withoutShadowed takes from each entry the channels that an earlier one decides,
// so that a listing of the plan shows each channel at the level it really has.
func withoutShadowed(entries []engine.WarningChannels) []engine.WarningChannels {
	var kept []engine.WarningChannels
	decided := pdu.ChannelsOf(triggerChannel)
	for _, e := range entries {
		e.Channels = e.Channels.Without(decided)
		if len(e.Channels) == 0 {
			continue
		}
		if len(e.Codings) == 0 {
			decided = decided.Union(e.Channels)
		}
		kept = append(kept, e)
	}
	return kept
}

func titles(defaults, own entry) map[engine.Level]string {
	all := maps.Clone(defaults.Titles)
	maps.Copy(all, own.Titles)
	if own.System != "" {
		for level, title := range all {
			all[level] = own.System + ": " + title
		}
	}
	return all
}
