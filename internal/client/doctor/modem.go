package doctor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/cli"
	"cbd/modem"
	"cbd/pdu"
)

// unverified is the fault of a modem that may have ignored its set-up. Only a page
// can show that it has not.
const unverified = "channels-unverified"

// faultKinds sorts the daemon's faults by how their codes begin. The first row that
// fits decides, and any other fault is the modem's. A fatal one stops warnings even
// while the modem counts as listening.
var faultKinds = []struct {
	prefix string
	check  Check
	fatal  bool
}{
	{"port-busy", checkRivals, true},
	{"port-managed", checkRivals, true},
	{"port-probed", checkRivals, true},
	{"port-", checkPort, true},
	{"modemmanager-rival", checkRivals, true},
	{"no-modem", checkPort, true},
	{"no-answer", checkModem, true},
	{"wrong-port", checkModem, true},
	{"radio-off", checkNetwork, true},
	{"no-network", checkNetwork, true},
	{"warnings-barred", checkCard, true},
	{"card-", checkCard, false},
	{"sim-", checkCard, false},
	{unverified, checkChannels, true},
	{"channels-", checkChannels, false},
	{"codings-", checkChannels, false},
	{"storage-", checkStorage, false},
	{"database-", checkStorage, false},
	{"inbox-", checkStorage, false},
}

func faultFinding(f dbusapi.Fault, state dbusapi.State) Finding {
	finding := Finding{Check: checkModem, Result: Warn, Text: f.Text, Fix: f.Fix}
	fatal := state != dbusapi.Listening
	for _, kind := range faultKinds {
		if strings.HasPrefix(f.Code, kind.prefix) {
			finding.Check, fatal = kind.check, kind.fatal || fatal && kind.check != checkStorage
			break
		}
	}
	if fatal {
		finding.Result = Fail
	}
	return finding
}

// examineModem makes each check of a modem. What the daemon itself has to say on a
// check takes the place of a milder finding.
func examineModem(p dbusapi.Properties, m dbusapi.ModemStatus, daemon int) (findings []Finding) {
	var told []Finding
	for _, f := range slices.Concat(m.Faults, m.CardFaults) {
		finding := faultFinding(f, m.State)
		if f.Code == unverified && !m.LastPage.IsZero() {
			finding.Result = Warn
		}
		told = append(told, finding)
	}
	port, rivals := examineDevice(m, daemon)
	for _, own := range []Finding{
		port, rivals, stateFinding(m.State, m.Model), cardFinding(m), networkFinding(m), channelsFinding(p, m), lastPageFinding(m),
	} {
		same := slices.DeleteFunc(slices.Clone(told), func(f Finding) bool { return f.Check != own.Check })
		if len(same) == 0 || failed(own) && !slices.ContainsFunc(same, failed) {
			findings = append(findings, own)
		}
		findings = append(findings, same...)
	}
	for _, advice := range m.Advice {
		if !slices.ContainsFunc(told, func(f Finding) bool { return f.Fix == advice }) {
			findings = append(findings, Finding{Check: checkModem, Result: Warn, Text: "a change is recommended", Fix: advice})
		}
	}
	return findings
}

func examineDevice(m dbusapi.ModemStatus, daemon int) (port, rivals Finding) {
	if m.Device == "" || strings.HasPrefix(m.Device, "/org/freedesktop/") {
		return Finding{Check: checkPort, Result: OK, Text: "ModemManager has it"},
			Finding{Check: checkRivals, Result: OK, Text: "ModemManager shares it"}
	}
	var holders []modem.Holder
	for _, p := range modem.Survey(modem.Config{Sources: []string{m.Device}}) {
		holders = slices.DeleteFunc(p.Holders, func(h modem.Holder) bool { return h.PID == daemon })
	}
	return Finding{Check: checkPort, Result: OK, Text: "the daemon may use " + m.Device}, rivalsFinding(m.Device, holders)
}

func stateFinding(state dbusapi.State, model string) Finding {
	f := Finding{Check: checkModem, Result: Fail, Text: fmt.Sprintf("%s is in the state %s", cmp.Or(model, "it"), state)}
	switch state {
	case dbusapi.Listening:
		f.Result, f.Text = OK, cmp.Or(model, "it")+" is listening"
	case dbusapi.Starting:
		f.Fix = "Wait a moment. If this lasts, run the daemon with --trace."
	default:
		f.Fix = "Mend the other failures first."
	}
	return f
}

func cardFinding(m dbusapi.ModemStatus) Finding {
	if m.Card == "" && m.HomeNetwork == "" {
		return Finding{Check: checkCard, Result: Unknown, Text: "none has been read"}
	}
	return Finding{Check: checkCard, Result: OK, Text: "present, with the home network " + cmp.Or(string(m.HomeNetwork), "unknown")}
}

func networkFinding(m dbusapi.ModemStatus) Finding {
	m.Area = nil // reports get pasted in public, and a cell says where the user is
	if place := cli.Place(m); place != "" {
		return Finding{Check: checkNetwork, Result: OK, Text: place}
	}
	return Finding{Check: checkNetwork, Result: Unknown, Text: "the modem has named none"}
}

// channelsFinding fails if the modem has no channel at all for one of the gravest
// levels. Lesser gaps are the daemon's to report.
func channelsFinding(p dbusapi.Properties, m dbusapi.ModemStatus) Finding {
	if m.State != dbusapi.Listening && m.State != dbusapi.Off {
		return Finding{Check: checkChannels, Result: Unknown, Text: "the list has not been read back"}
	}
	selected, _ := pdu.ParseChannels(m.Channels) // the daemon's own lists are well formed
	gravest := []engine.Level{engine.Presidential, engine.Extreme, engine.ETWS}
	for _, l := range p.LevelChannels {
		wanted, _ := pdu.ParseChannels(l.Channels)
		unheard := len(wanted) > 0 && slices.Equal(wanted.Without(selected), wanted)
		if unheard && slices.Contains(gravest, l.Level) && slices.Contains(p.Levels, l.Level) {
			return Finding{
				Check: checkChannels, Result: Fail, Fix: "Mend the other failures, or use a modem with a longer list.",
				Text: fmt.Sprintf("the list as read back (%s) has no channel for %s warnings", cmp.Or(m.Channels, "empty"), l.Level),
			}
		}
	}
	return Finding{Check: checkChannels, Result: OK, Text: "read back as " + m.Channels}
}

func lastPageFinding(m dbusapi.ModemStatus) Finding {
	if m.LastPage.IsZero() {
		return Finding{Check: checkLastPage, Result: Unknown, Text: "none since the daemon started, which is normal on most networks"}
	}
	return Finding{Check: checkLastPage, Result: OK, Text: fmt.Sprintf("heard %v ago", time.Since(m.LastPage).Round(time.Second))}
}
