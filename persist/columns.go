package persist

// The columns of version 1, in the order in which they are written and read.
const (
	settingsColumns = "active, languages, tone_enabled, tone_name, tone_volume, levels"
	channelColumns  = "channel, label, active, display, chosen"
	summaryColumns  = "id, kind, level, channel, serial, received, uptime, boot, display, store, read, size"
	bodyColumns     = "replaces, title, text, language, partial, modem, network, tone, pages, area"
	waitingColumns  = "id, phase, since, uptime, boot, level, modem, network, pages, area"
	heardColumns    = "id, channel, serial, modem, last_heard, uptime, boot, message, digest, " +
		"network, technology, area, cell, located, card, page, level, digests"
)

// The columns that version 2 adds to those.
const (
	summaryColumns2 = ", last_heard"
	bodyColumns2    = ", drill"
	waitingColumns2 = ", technology, area_code, cell, located, tone"
	heardColumns2   = ", tone, words, replaces, original, other_serial, on_air, stopped"
)

// standIns holds what to select in place of those columns from a database of version 1,
// which cannot be migrated while its disk is full or read-only.
var standIns = [...]struct{ columns, values string }{
	{summaryColumns2, ", iif(kind = 'warning', received, 0)"},
	{bodyColumns2, ", 0"},
	{waitingColumns2, ", '', 0, 0, 0, ''"},
	{heardColumns2, ", '', '', 0, 0, level != '' AND message = 0, 0, 0"},
}

// added returns what to select for some columns of version 2.
func (v schemaVersion) added(columns string) string {
	for _, s := range standIns {
		if v < 2 && s.columns == columns {
			return s.values
		}
	}
	return columns
}
