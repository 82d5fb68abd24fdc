package at

import (
	"slices"

	"cbd/internal/health"
	"cbd/modem/internal/source"
)

// A radio is what keeps a modem that is set up from hearing the network. cbd reports
// these settings and never changes them: they are the owner's choices.
type radio struct {
	off bool
	// narrowband is what +COPS says. The cell reports may say it too.
	narrowband                 bool
	powerSaving, extendedSleep bool
}

// askRadio tells flight mode from a lack of coverage (TS 27.007 8.2). The levels other
// than 0, 1 and 4 are the maker's, and some of them leave the radio on.
func (s *session) askRadio() {
	const minimum, full, flightMode = 0, 1, 4
	values, _ := s.query("AT+CFUN?")
	if s.broken == nil {
		level := values.number(0)
		s.radio.off = level == minimum || level == flightMode || level > full && s.receiver.cells.unregistered.Load()
	}
}

// askPowerSaving reads the two modes in which a modem stops listening to its cell.
func (s *session) askPowerSaving() {
	mode, _ := s.query("AT+CPSMS?") // TS 27.007 7.38
	extendedSleep := s.usesExtendedSleep()
	if s.broken == nil {
		s.radio.powerSaving, s.radio.extendedSleep = mode.number(0) == 1, extendedSleep
	}
}

// usesExtendedSleep asks which eDRX cycle the network has granted (TS 27.007 7.41), or
// failing that, whether the modem requests one (7.40). Technology 0 means none.
func (s *session) usesExtendedSleep() bool {
	if granted, err := s.query("AT+CEDRXRDP"); err == nil {
		return granted.number(0) > 0 && granted.at(2).text != ""
	}
	lines, _ := s.ask("AT+CEDRXS?")
	return slices.ContainsFunc(lines, func(line string) bool {
		requested := findFields([]string{line}, "+CEDRXS")
		return requested.number(0) > 0 && requested.at(1).text != ""
	})
}

func (r radio) describe(status *source.Status, cells *cellTracker) {
	add := func(code health.Code) { status.Problems = append(status.Problems, health.New(code)) }
	switch {
	case r.off:
		status.State = source.Failed
		add(health.RadioOff)
	case cells.unregistered.Load():
		add(health.NoNetwork)
	case r.narrowband || cells.narrowband.Load():
		add(health.Narrowband)
	}
	if r.powerSaving {
		add(health.PowerSaving)
	}
	if r.extendedSleep {
		add(health.ExtendedSleep)
	}
}
