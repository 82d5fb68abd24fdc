package modemmanager

import (
	"fmt"
	"slices"

	"cbd/internal/health"
	"cbd/internal/plain"
	"cbd/modem/internal/source"
	"cbd/pdu"
)

// WithoutData returns selection less the channels that are known to carry 8-bit data
// (TS 23.041 9.4.1.2.2). One page with such a coding makes ModemManager abort, and that
// ends the user's calls and data too.
func WithoutData(selection source.Selection) source.Selection {
	data := pdu.NewChannels(
		pdu.Range{First: 1000, Last: 1003}, // assistance for positioning
		pdu.Range{First: 4096, Last: 4351}, // downloads for the card
		pdu.Range{First: pdu.TriggerChannel, Last: pdu.TriggerChannel},
	)
	var safe source.Selection
	for _, group := range selection {
		if rest := group.Without(data); len(rest) > 0 {
			safe = append(safe, rest)
		}
	}
	return safe
}

// isWarningChannel reports whether c is set aside for warnings everywhere (TS 23.041 9.4.1.2.2).
func isWarningChannel(c pdu.Channel) bool { return c >= 4352 && c <= 6400 }

// isBefore reports whether ModemManager is known to be older than 1.minor.
func (s *session) isBefore(minor int) bool {
	var version [2]int
	_, err := fmt.Sscanf(s.version, "%d.%d", &version[0], &version[1])
	return err == nil && slices.Compare(version[:], []int{1, minor}) < 0
}

// tooOld reports whether ModemManager predates its cell broadcast interface.
func (s *session) tooOld() bool { return s.isBefore(24) }

// losses names the warnings that ModemManager drops without a trace. A version later than
// any that was tried is taken to lose what the latest one did.
func (s *session) losses() source.Problem {
	const always = "ETWS primary notifications, messages in the UMTS layout, and texts in codings such as 0x10 and 0xF0"
	lost := always
	switch {
	case s.isBefore(25):
		lost = "UCS-2 as it is sent in Ukraine and Israel, " + always
	case s.isBefore(26):
		lost = "UCS-2 as it is sent in Israel (in builds before April 2026), " + always
	}
	return health.New(health.ManagerLimited, plain.Line(s.version), lost)
}
