package country

import (
	"maps"
	"slices"

	"cbd/engine"
	"cbd/pdu"
)

// switches returns the levels that start on, and those that cannot be switched off.
func switches(defaults, own entry) (on, locked []engine.Level) {
	for _, level := range engine.AllLevels() {
		isLocked := slices.Contains(defaults.Locked, level) || slices.Contains(own.Locked, level)
		isOff := slices.Contains(defaults.Off, level) || slices.Contains(own.Off, level)
		if isLocked {
			locked = append(locked, level)
		}
		if isLocked || !isOff || slices.Contains(own.On, level) {
			on = append(on, level)
		}
	}
	return on, locked
}

// isReal reports whether a level is for real alerts.
func isReal(level engine.Level) bool {
	return level != engine.Test && level != engine.Exercise && level != engine.Operator
}

// markLoud gives the real alerts on some channels a tone that plays in silent mode (W3).
func markLoud(entries []engine.WarningChannels, loud pdu.Channels) []engine.WarningChannels {
	return divide(entries, loud, func(e *engine.WarningChannels, inside bool) {
		if inside && isReal(e.Level) {
			e.Tone = engine.ToneWarning
		}
	})
}

// markLocked locks some channels, and those of the locked levels. The second keeps
// them on abroad, where the visited country decides the levels.
func markLocked(entries []engine.WarningChannels, channels pdu.Channels, levels []engine.Level) []engine.WarningChannels {
	return divide(entries, channels, func(e *engine.WarningChannels, inside bool) {
		e.Locked = inside || slices.Contains(levels, e.Level)
	})
}

// markSpare marks the channels for real alerts that a country does not use, if it
// is known which it does.
func markSpare(entries []engine.WarningChannels, used pdu.Channels) []engine.WarningChannels {
	return divide(entries, used, func(e *engine.WarningChannels, inside bool) {
		e.Spare = len(used) > 0 && !inside && isReal(e.Level)
	})
}

// divide cuts each entry into its channels inside set and those outside, and lets
// mark change each part.
func divide(entries []engine.WarningChannels, set pdu.Channels, mark func(e *engine.WarningChannels, inside bool)) []engine.WarningChannels {
	var parts []engine.WarningChannels
	add := func(e engine.WarningChannels, channels pdu.Channels, inside bool) {
		if len(channels) > 0 {
			e.Channels = channels
			mark(&e, inside)
			parts = append(parts, e)
		}
	}
	for _, e := range entries {
		outside := e.Channels.Without(set)
		add(e, e.Channels.Without(outside), true)
		add(e, outside, false)
	}
	return parts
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
