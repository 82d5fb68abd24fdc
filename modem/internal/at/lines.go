package at

import (
	"slices"
	"strings"
)

// A lineKind is what a modem's line means, as far as its start tells.
type lineKind uint8

const (
	lineUnknown lineKind = iota // a bare reply, an echo or noise
	lineNamed                   // any other line of the form "+NAME: ..."
	lineOK
	lineError
	lineBoot   // the modem has restarted, or is about to
	lineCard   // the card, or the modem's SMS part, has changed state
	lineNotice // an unsolicited line that says nothing about the set-up
)

// banners are the lines by which modems are known to announce a restart. Any other
// is noticed too, as an unknown line, but at a limited rate.
var banners = [...]string{"RDY", "START", "^SYSSTART", "+SYSSTART", "POWERED DOWN", "NORMAL POWER DOWN", "^SHUTDOWN"}

// endsInBanner reports whether line may be a banner with noise run into it.
func endsInBanner(line string) bool {
	return slices.ContainsFunc(banners[:], func(banner string) bool { return strings.HasSuffix(line, banner) })
}

func classifyLine(line string) lineKind {
	if slices.Contains(banners[:], line) {
		return lineBoot
	}
	switch line {
	case "OK":
		return lineOK
	case "ERROR", "COMMAND NOT SUPPORT", "TOO MANY PARAMETERS":
		return lineError
	case "SMS DONE", "PB DONE", "SMS Ready", "Call Ready", "+PBREADY":
		return lineCard
	case "RING", "NO CARRIER", "BUSY", "NO ANSWER":
		return lineNotice
	}
	switch name, rest := splitLine(line); name {
	case "":
		return lineUnknown
	case "+CME ERROR", "+CMS ERROR":
		return lineError
	case "+CPIN", "+QUSIM", "+QSIMSTAT", "+SIMCARD", "+CSMINS", "^SIMST", "^SCKS", "#QSS", "+XSIM", "+EUSIM", "+EIND", "+CUSATP":
		return lineCard
	case "+CMTI", "+CDSI", "+CRING", "+CLIP", "+CCWA", "+CUSD", "+CSQ", "+CTZV", "+CTZE":
		return lineNotice
	case "+QIND":
		if strings.HasSuffix(rest, " DONE") {
			return lineCard
		}
	}
	return lineNamed
}

// isFinal reports whether the line ends a reply.
func (k lineKind) isFinal() bool { return k == lineOK || k == lineError }

// A refusal is a modem's final error line.
type refusal struct{ command, line string }

func (r *refusal) Error() string { return r.command + " was answered with " + r.line }

// Refused tells callers outside the package that the modem did answer.
func (*refusal) Refused() bool { return true }

// isBadIndex reports whether the modem says that a slot of its memory is empty.
func (r *refusal) isBadIndex() bool {
	_, cause := splitLine(r.line)
	return cause == "321" || strings.EqualFold(cause, "invalid memory index")
}

// A cardState says why a card keeps a modem from working.
type cardState uint8

const (
	cardBlameless cardState = iota
	cardAbsent
	cardLocked
	cardBusy
)

// card reads the error's number (TS 27.007 9.2.1, TS 27.005 3.2.5), or its
// words if another program has set +CMEE=2.
func (r *refusal) card() cardState {
	_, cause := splitLine(r.line)
	switch strings.ToUpper(cause) {
	case "10", "13", "15", "310", "313", "315", "SIM NOT INSERTED", "SIM FAILURE", "SIM WRONG":
		return cardAbsent
	case "5", "11", "12", "311", "312", "316", "SIM PIN REQUIRED", "SIM PUK REQUIRED":
		return cardLocked
	case "14", "314", "SIM BUSY":
		return cardBusy
	}
	return cardBlameless
}
