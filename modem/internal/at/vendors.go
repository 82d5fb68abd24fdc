package at

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"cbd/internal/health"
	"cbd/modem/internal/source"
	"cbd/pdu"
)

// A vendor holds what cannot be found out by trying and reading back.
type vendor struct {
	// words, in lower case, recognise the modem by +CGMI and +CGMM.
	words []string
	// enable holds series of commands whose effect ends at the next restart.
	enable [][]string
	// saved looks at settings that affect the whole module and that it saves.
	saved []func(*dialogue) (change savedChange, needed bool)
	// singles spares a modem that takes no ranges the attempts to prove it.
	singles bool
	// namesCodings marks a modem on which an empty coding list may mean none.
	namesCodings bool
	// gsmOnly marks a modem that names no technology, having but one.
	gsmOnly bool
}

// vendorOf returns the first row of the table that fits a modem's description.
func vendorOf(model string) vendor {
	type reviews = []func(*dialogue) (savedChange, bool)
	intel := []string{"AT+XCMAS=1", "AT+XETWCFG=1,1,0,0", "AT+XETWNTFYSTART=2"}
	mediaTek := [][]string{{"AT+ECSCBSW=1"}, {"AT+ETWS=5"}}
	table := []vendor{
		{words: []string{"quectel"}, enable: [][]string{{`AT+QINDCFG="all",1`}}, saved: reviews{quectelOutlet}},
		{words: []string{"sim80", "sim86", "sim90"}, singles: true, namesCodings: true, gsmOnly: true},
		{words: []string{"simcom"}, saved: reviews{simcomOutlet}},
		{words: []string{"cinterion", "gemalto", "thales"}, saved: reviews{cinterionSwitch}},
		{words: []string{"intel", "xmm"}, enable: [][]string{intel}},
		{words: []string{"mediatek", "mtk"}, enable: mediaTek},
		{words: []string{"huawei", "qualcomm"}},
	}
	model = strings.ToLower(model)
	for _, v := range table {
		if slices.ContainsFunc(v.words, func(word string) bool { return strings.Contains(model, word) }) {
			return v
		}
	}
	// Intel and MediaTek chips are sold under many names.
	return vendor{enable: append(mediaTek, intel)}
}

// A savedChange is a command that the daemon sends only with permission.
type savedChange struct {
	command, purpose string
	// problem is set if the modem is known to be deaf without it.
	problem source.Problem
}

func (c savedChange) advice() string {
	return fmt.Sprintf("Send %s to the modem, or set allow_saved_changes in the configuration, so that it %s.", c.command, c.purpose)
}

// rerouting is the change for a module that prints on one outlet only.
func rerouting(command string, ours, current source.Outlet) (savedChange, bool) {
	change := savedChange{command: command, purpose: "reports broadcasts on every port"}
	switch {
	case ours != source.OutletUnknown:
		change.problem = health.New(health.WrongPort, "another of its ports", change.advice())
	case current != source.OutletAT: // the factory's choice, and the port that people name
		change.problem = health.New(health.WrongPort, "one port only, which may not be this one", change.advice())
	}
	return change, ours == source.OutletUnknown || ours != current
}

// quectelOutlet asks for "all": naming our port would take the lines from ModemManager.
func quectelOutlet(d *dialogue) (savedChange, bool) {
	values, err := d.query(`AT+QURCCFG="urcport"`)
	current := uncoded(values.at(1).text, wordLetters)
	if err != nil || current == "all" {
		return savedChange{}, false
	}
	outlets := map[string]source.Outlet{"usbat": source.OutletAT, "usbmodem": source.OutletModem, "uart1": source.OutletUART, "uart2": source.OutletUART}
	return rerouting(`AT+QURCCFG="urcport","all"`, d.port.outlet, outlets[current])
}

func simcomOutlet(d *dialogue) (savedChange, bool) {
	values, err := d.query("AT+CATR?")
	if err != nil || values.number(0) == 0 {
		return savedChange{}, false
	}
	outlets := map[int]source.Outlet{1: source.OutletUART, 2: source.OutletModem, 3: source.OutletAT}
	return rerouting("AT+CATR=0", d.port.outlet, outlets[values.number(0)])
}

func cinterionSwitch(d *dialogue) (savedChange, bool) {
	values, _ := d.query(`AT^SCFG="SMS/CB"`)
	change := savedChange{command: `AT^SCFG="SMS/CB","1"`, purpose: "receives broadcasts"}
	change.problem = health.New(health.BroadcastsDisabled, change.advice())
	return change, uncoded(values.at(1).text, decimalDigits) == "0"
}

// parseVendorPrimary reads the lines by which some chips report an ETWS primary
// notification. isPrimary is false for any other line.
func parseVendorPrimary(name, rest string) (page pdu.Page, isPrimary bool, err error) {
	var serialAt, typeAt int
	switch name {
	case "+XETWPRIWARN": // Intel: serial, channel, type, security
		serialAt, typeAt = 0, 2
	case "+ETWS": // MediaTek: type, channel, serial, network
		serialAt, typeAt = 2, 0
	default:
		return pdu.Page{}, false, nil
	}
	values := splitFields(rest)
	serial, channel, warning := values.number(serialAt), values.number(1), values.number(typeAt)
	if min(serial, channel, warning) < 0 || max(serial, channel, warning) > 0xffff {
		return pdu.Page{}, true, errors.New("serial, channel and warning type must be 16-bit numbers")
	}
	// The type comes as the two octets of TS 23.041 9.3.24, whose last seven bits
	// are padding. A value within those can only be the bare type, and then the
	// flags are the serial's (9.4.1.2.1).
	if warning < 0x80 {
		warning = warning<<9 | serial>>5&0x180
	}
	page, err = pdu.ParsePrimary([]byte{
		byte(serial >> 8), byte(serial), byte(channel >> 8), byte(channel), byte(warning >> 8), byte(warning),
	})
	return page, true, err
}
