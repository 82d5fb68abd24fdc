package modemsim

import "fmt"

// A reply is the answer to one command. The zero value is a bare OK.
type reply struct {
	lines []string
	// failure is the final result, unless that is OK.
	failure string
	// after holds unsolicited lines that follow the final result.
	after []string
}

func answer(format string, values ...any) reply {
	return reply{lines: []string{fmt.Sprintf(format, values...)}}
}

func syntaxError() reply { return reply{failure: "ERROR"} }

// An smsError is a +CMS ERROR code (TS 27.005 3.2.5).
type smsError int

const (
	smsNotAllowed   smsError = 302
	smsNotSupported smsError = 303
	smsCardAbsent   smsError = 310
	smsCardLocked   smsError = 311
	smsCardBusy     smsError = 314
	smsBadIndex     smsError = 321
	smsMemoryFull   smsError = 322
	smsUnknownError smsError = 500
)

func (e smsError) reply() reply { return reply{failure: fmt.Sprintf("+CMS ERROR: %d", e)} }

// equipmentError returns a +CME ERROR (TS 27.007 9.2) in the style set by +CMEE.
func (m *Modem) equipmentError(code int, text string) reply {
	switch m.errorStyle {
	case 1:
		return reply{failure: fmt.Sprintf("+CME ERROR: %d", code)}
	case 2:
		return reply{failure: "+CME ERROR: " + text}
	default:
		return syntaxError()
	}
}

// framed returns line as a modem sends it (V.250 5.7.1).
func framed(line string) string { return "\r\n" + line + "\r\n" }
