package modemsim

const revision = "1.0"

// generalCommand answers V.250 and the general commands of TS 27.007 clause 5.
func (m *Modem) generalCommand(c command) (r reply, known bool) {
	switch c.name {
	case "E":
		on, ok := c.args.number(0, 1)
		if !ok && c.args.given(0) {
			return syntaxError(), true
		}
		m.echo = on == 1 || m.opts.StubbornEcho
	case "V", "Q": // only verbose results, never suppressed
		if n, _ := c.args.number(0, 1); (n == 1) != (c.name == "V") {
			r = syntaxError()
		}
	case "&C", "&D":
	case "Z", "&F":
		m.settings = m.factory
	case "I":
		r = answer("%s\r\n%s\r\nRevision: %s", m.traits.maker, m.traits.model, revision)
	case "+CGMI", "+GMI":
		r = identity(c, m.traits.maker)
	case "+CGMM", "+GMM":
		r = identity(c, m.traits.model)
	case "+CGMR", "+GMR":
		r = identity(c, revision)
	case "+CGSN", "+GSN":
		r = identity(c, m.imei)
	case "+CMEE":
		r = numberSetting(c, &m.errorStyle, 2)
	case "+CSCS":
		r = m.charsetCommand(c)
	case "+CFUN":
		r = m.functionality(c)
	case "+CPNER":
		r = numberSetting(c, &m.primaryReports, 1)
	case "+CSQ":
		r = m.signalQuality(c)
	default:
		return r, false
	}
	return r, true
}

func identity(c command, text string) reply {
	switch c.form {
	case execute:
		return answer("%s", text)
	case test:
		return reply{}
	default:
		return syntaxError()
	}
}
