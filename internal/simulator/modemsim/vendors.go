package modemsim

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"cbd/pdu"
)

// vendorSettings is what the makers' own commands change.
type vendorSettings struct {
	route       string // +QURCCFG="urcport", or +CATR
	broadcastOn int    // ^SCFG="SMS/CB", or +ECSCBSW
	cmasOn      int    // +XCMAS
	etwsOn      int    // +XETWNTFYSTART, or +ETWS
	etwsSetUp   bool   // +XETWCFG
}

// factoryRoute returns where a modem sends unsolicited lines at first. The pty
// stands for Quectel's "usbat" and SIMCom's port 3.
func factoryRoute(v vendor, misrouted bool) (route string, ok bool) {
	switch {
	case v == quectel && misrouted:
		return "uart1", true
	case v == quectel:
		return "usbat", true
	case v == simcom && misrouted:
		return "1", true
	case v == simcom:
		return "0", true
	}
	return "", !misrouted
}

// routed reports whether unsolicited lines come to the pty.
func (m *Modem) routed() bool {
	return slices.Contains([]string{"", "usbat", "all", "0", "3"}, m.route)
}

// Route returns where the maker's command has sent unsolicited lines, such as
// "usbat", or "" on a modem with no such command.
func (m *Modem) Route() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.route
}

func (m *Modem) vendorCommand(c command) (r reply, known bool) {
	switch v := m.traits.vendor; {
	case v == quectel && c.name == "+QURCCFG":
		r = m.quectelRoute(c)
	case v == simcom && c.name == "+CATR":
		port, _ := strconv.Atoi(m.route)
		r = numberSetting(c, &port, 7)
		m.route = strconv.Itoa(port)
	case v == cinterion && c.name == "^SCFG":
		r = m.cinterionConfiguration(c)
	case v == intel && c.name == "+XCMAS":
		r = numberSetting(c, &m.cmasOn, 1)
	case v == intel && c.name == "+XETWCFG" && len(c.args) == 4:
		m.etwsSetUp = c.args[0] == "1"
	case v == intel && c.name == "+XETWNTFYSTART", v == mediatek && c.name == "+ETWS":
		r = numberSetting(c, &m.etwsOn, 7)
	case v == intel && c.name == "+XETWNTFYSTOP":
		m.etwsOn = 0
	case v == mediatek && c.name == "+ECSCBSW":
		r = numberSetting(c, &m.broadcastOn, 1)
	default:
		return r, false
	}
	return r, true
}

func (m *Modem) quectelRoute(c command) reply {
	if c.form == test {
		return answer(`+QURCCFG: "urcport",("usbat","usbmodem","uart1","uart2","all")`)
	}
	key, _ := c.args.text(0)
	route, _ := c.args.text(1)
	switch {
	case key != "urcport":
		return syntaxError()
	case len(c.args) == 1:
		return answer(`+QURCCFG: "urcport","%s"`, m.route)
	case !slices.Contains([]string{"usbat", "usbmodem", "uart1", "uart2", "all"}, route):
		return syntaxError()
	}
	m.route = route
	return reply{}
}

func (m *Modem) cinterionConfiguration(c command) reply {
	key, _ := c.args.text(0)
	value, _ := c.args.text(1)
	switch {
	case c.form == read, key == "SMS/CB" && len(c.args) == 1:
	case key == "SMS/CB" && (value == "0" || value == "1"):
		m.broadcastOn, _ = strconv.Atoi(value)
	default:
		return syntaxError()
	}
	return answer(`^SCFG: "SMS/CB","%d"`, m.broadcastOn)
}

func isETWS(c pdu.Channel) bool { return c >= 4352 && c <= 4359 }
func isCMAS(c pdu.Channel) bool { return c >= 4370 && c <= 4400 }

// vendorBlocks says which of the maker's switches keeps channel out, if any does.
func (m *Modem) vendorBlocks(channel pdu.Channel) error {
	switch v := m.traits.vendor; {
	case v == cinterion && m.broadcastOn == 0:
		return errors.New(`^SCFG="SMS/CB" is off`)
	case v == mediatek && m.broadcastOn == 0:
		return errors.New("+ECSCBSW is off")
	case v == mediatek && isETWS(channel) && m.etwsOn == 0:
		return errors.New("+ETWS is off")
	case v == intel && isCMAS(channel) && m.cmasOn == 0:
		return errors.New("+XCMAS is off")
	case v == intel && isETWS(channel) && (m.etwsOn == 0 || !m.etwsSetUp):
		return errors.New("+XETWCFG or +XETWNTFYSTART is off")
	}
	return nil
}

// vendorIndication returns the maker's own line for h, if it has one. Intel and
// MediaTek give the fields of a primary notification in opposite orders.
func (m *Modem) vendorIndication(h heard) (line string, ok bool) {
	p := h.page
	var warningType int // the two octets of TS 23.041 9.3.24
	if p.Primary {
		warningType = int(h.octets[4])<<8 | int(h.octets[5])
	}
	switch v := m.traits.vendor; {
	case v == intel && p.Primary:
		return fmt.Sprintf("+XETWPRIWARN: %d,%d,%d,0", p.Serial, p.Channel, warningType), true
	case v == intel && isETWS(p.Channel):
		return "+XETWSECWARN: " + m.pduForm(h.octets), true
	case v == mediatek && p.Primary:
		return fmt.Sprintf(`+ETWS: %d,%d,%d,"%s"`, warningType, p.Channel, p.Serial, m.cell.Network), true
	}
	return "", false
}
