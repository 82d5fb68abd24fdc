package modemsim

import "fmt"

// indications is the value of +CNMI (TS 27.005 3.4.1).
type indications struct{ mode, mt, bm, ds, bfr int }

// The values of bm.
const (
	bmOff         = 0
	bmStore       = 1
	bmDirect      = 2
	bmClass3Alone = 3 // class 3 as for bmDirect, the rest as for bmStore
)

func (n indications) String() string {
	return fmt.Sprintf("%d,%d,%d,%d,%d", n.mode, n.mt, n.bm, n.ds, n.bfr)
}

// parseIndications returns n with the values that args gives.
func parseIndications(args arguments, n indications) (_ indications, ok bool) {
	fields, most := []*int{&n.mode, &n.mt, &n.bm, &n.ds, &n.bfr}, []int{2, 3, 3, 2, 1}
	for i, field := range fields {
		if args.given(i) {
			if *field, ok = args.number(i, most[i]); !ok {
				return n, false
			}
		}
	}
	return n, len(args) <= len(fields)
}

// messagingCommand answers the commands of TS 27.005.
func (m *Modem) messagingCommand(c command) (r reply, known bool) {
	var run func(command) reply
	switch c.name {
	case "+CMGF":
		run = m.messageFormat
	case "+CNMI":
		run = m.indicationsCommand
	case "+CSCB":
		run = m.listCommand
	case "+CPMS":
		run = m.storageCommand
	case "+CSDH":
		run = m.detailsCommand
	case "+CMGR":
		run = m.readStored
	case "+CMGD":
		run = m.deleteStored
	default:
		return r, false
	}
	switch {
	case m.cardState == CardBusy:
		return smsCardBusy.reply(), true
	case m.cardState == CardLocked && m.opts.NeedsCard:
		return smsCardLocked.reply(), true
	case m.cardState == CardAbsent && m.opts.NeedsCard:
		return smsCardAbsent.reply(), true
	}
	return run(c), true
}

func (m *Modem) messageFormat(c command) reply {
	if c.form == test && m.traits.textOnly {
		return answer("+CMGF: (1)")
	}
	format := 0
	if m.textMode {
		format = 1
	}
	r := numberSetting(c, &format, 1)
	if format == 0 && m.traits.textOnly {
		return smsNotSupported.reply()
	}
	m.textMode = format == 1
	return r
}

func (m *Modem) detailsCommand(c command) reply {
	if m.quirks.noSMSLength {
		return smsNotSupported.reply()
	}
	return numberSetting(c, &m.smsDetails, 1)
}

func (m *Modem) indicationsCommand(c command) reply {
	switch c.form {
	case read:
		return answer("+CNMI: %s", m.indications)
	case test:
		switch {
		case m.traits.storesOnly:
			return answer("+CNMI: (0-2),(0-3),(0,1),(0-2),(0,1)")
		case m.traits.noStore:
			return answer("+CNMI: (0,1,2),(0,1,2,3),(0,2),(0,1,2),(0,1)")
		}
		return answer("+CNMI: (0-2),(0-3),(0-3),(0-2),(0,1)")
	default:
		return m.setIndications(c.args)
	}
}

func (m *Modem) setIndications(args arguments) reply {
	var base indications
	if m.traits.keepsOmitted {
		base = m.indications
	}
	n, ok := parseIndications(args, base)
	switch {
	case !ok:
		return syntaxError()
	case m.traits.refusesMode2 && (n.mode == 2 || n.ds == 1),
		m.traits.storesOnly && n.bm > bmStore,
		m.traits.noStore && n.bm != bmOff && n.bm != bmDirect:
		return smsNotSupported.reply()
	}
	m.indications = n
	var r reply
	if n.mode != 0 {
		if n.bfr == 0 {
			r.after = m.held
		}
		m.held = nil
	}
	return r
}
