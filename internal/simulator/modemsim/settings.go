package modemsim

import (
	"cmp"
	"fmt"
	"slices"
)

// settings is everything that commands can change. Copies are independent.
type settings struct {
	echo           bool
	errorStyle     int // +CMEE
	charset        charset
	textMode       bool
	smsDetails     int // +CSDH
	primaryReports int // +CPNER
	indications    indications
	list           searchList
	readStorage    string

	reporting    [len(registers)]int // the <n> of each registration command
	operatorForm int                 // the <format> of +COPS

	vendorSettings
}

func factorySettings(traits personality, opts Options) (settings, error) {
	s := settings{echo: true, charset: charset(cmp.Or(opts.Charset, "IRA")), textMode: traits.textOnly, readStorage: "SM"}
	if !slices.Contains(charsets(), s.charset) {
		return s, fmt.Errorf("there is no character set %q", opts.Charset)
	}
	var ok bool
	if s.indications, ok = parseIndications(splitArguments(cmp.Or(opts.CNMI, traits.cnmi)), indications{}); !ok {
		return s, fmt.Errorf("%q is not a value of +CNMI", opts.CNMI)
	}
	if s.route, ok = factoryRoute(traits.vendor, opts.Misrouted); !ok {
		return s, fmt.Errorf("the %s personality cannot route unsolicited lines", traits.name)
	}
	return s, nil
}

// CNMI returns the five values of +CNMI, such as "2,1,2,0,0".
func (m *Modem) CNMI() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.indications.String()
}

// numberSetting answers a command that holds one number from 0 to most.
func numberSetting(c command, value *int, most int) reply {
	switch c.form {
	case read:
		return answer("%s: %d", c.name, *value)
	case test:
		return answer("%s: (0-%d)", c.name, most)
	default:
		n, ok := c.args.number(0, most)
		if !ok || len(c.args) != 1 {
			return syntaxError()
		}
		*value = n
		return reply{}
	}
}
