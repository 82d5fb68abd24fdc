package modemmanager

import (
	"fmt"
	"path"
	"reflect"
	"slices"
	"strings"

	"cbd/internal/plain"
	"cbd/modem/internal/source"
	"cbd/pdu"
)

const useSerialPort = "tell ModemManager to ignore one of the modem's AT ports (udev tag ID_MM_PORT_IGNORE) and give it to cbd with --modem"

func sameStatus(a, b *source.Status) bool { return reflect.DeepEqual(a, b) }

// tooOld reports whether ModemManager predates its cell broadcast interface.
func (s *session) tooOld() bool {
	var major, minor int
	_, err := fmt.Sscanf(s.version, "%d.%d", &major, &minor)
	return err == nil && slices.Compare([]int{major, minor}, []int{1, 24}) < 0
}

// absence returns the pseudo-modem's status for when there is no ModemManager.
func (m *Source) absence(why string) *source.Status {
	if !m.Required {
		return nil
	}
	return &source.Status{State: source.Absent, Problems: []source.Problem{{
		Code: "modemmanager-absent",
		Text: "ModemManager is the configured source, but " + why + ".",
		Fix:  "Start it (systemctl enable --now ModemManager), or name the modem's port with --modem.",
	}}}
}

// trouble returns the pseudo-modem's status, or nil if all is well. An old
// ModemManager that has no modem is in no one's way.
func (s *session) trouble(modems []*managedModem) *source.Status {
	var problem source.Problem
	switch {
	case s.peer.name == "":
		return s.absence("it is not running")
	case s.unread != nil && len(modems) == 0:
		problem = s.silence()
	case s.tooOld() && (s.Required || len(modems) > 0) && !slices.ContainsFunc(modems, (*managedModem).offersBroadcast):
		problem = source.Problem{
			Code: "modemmanager-version",
			Text: fmt.Sprintf("ModemManager %s has no cell broadcast interface; that came in 1.24.", plain.Line(s.version)),
			Fix:  "Upgrade ModemManager, or " + useSerialPort + ".",
		}
	default:
		return nil
	}
	return &source.Status{State: source.Failed, Device: string(rootPath), Problems: []source.Problem{problem}}
}

func (s *session) silence() source.Problem {
	return source.Problem{
		Code: "modemmanager-silent",
		Text: "ModemManager does not answer: " + plain.Line(s.unread.Error()),
		Fix:  "Restart it (systemctl restart ModemManager).",
	}
}

func (d *managedModem) blankStatus() *source.Status {
	identity := d.interfaces[modemInterface]
	model := propertyOf[string](identity, "Manufacturer") + " " + propertyOf[string](identity, "Model")
	return &source.Status{State: source.Starting, Device: string(d.path), Model: strings.TrimSpace(plain.Line(model)), HomeNetwork: d.home}
}

func (d *managedModem) currentStatus(alarm *alarmClock) *source.Status {
	status := d.blankStatus()
	if problem, found := d.obstacle(); found {
		status.State, status.Problems = source.Failed, []source.Problem{problem}
		return status
	}
	if !d.ready() || !d.list.settled {
		return status
	}
	d.list.describe(status)
	status.Problems = append(status.Problems, d.inbox.problems(alarm)...)
	if d.place.denied {
		status.Advice = []string{"Allow cbd the polkit action " + busName + ".Location, so that it can tell which cell it is in."}
	}
	return status
}

// obstacle returns what stops the modem hearing anything at all.
func (d *managedModem) obstacle() (source.Problem, bool) {
	const cardMissing, cardBroken, noProfile = 2, 3, 5 // MMModemStateFailedReason
	reason := propertyOf[uint32](d.interfaces[modemInterface], "StateFailedReason")
	mmcli := "mmcli -m " + path.Base(string(d.path))
	switch state := d.state(); {
	case d.session.unread != nil:
		return d.session.silence(), true
	case state == stateFailed && (reason == cardMissing || reason == cardBroken || reason == noProfile):
		return source.Problem{
			Code: "modemmanager-no-card",
			Text: "The modem has no usable SIM card, and ModemManager offers no cell broadcast without one.",
			Fix:  "Insert a card, or " + useSerialPort + ".",
		}, true
	case state == stateFailed:
		return source.Problem{
			Code: "modemmanager-failed",
			Text: "ModemManager could not set the modem up.",
			Fix:  "See why with " + mmcli + ", then restart the modem or ModemManager.",
		}, true
	case state == stateLocked:
		return source.Problem{
			Code: "modemmanager-locked",
			Text: "The SIM card is locked, and ModemManager offers no cell broadcast until it is unlocked.",
			Fix:  "Enter the card's PIN.",
		}, true
	case state >= stateDisabled && !d.offersBroadcast():
		return source.Problem{
			Code: "modemmanager-unsupported",
			Text: strings.TrimSpace("ModemManager "+plain.Line(d.session.version)) + " offers no cell broadcast for this modem.",
			Fix:  "Upgrade ModemManager (QMI modems need 1.25.1), or " + useSerialPort + ".",
		}, true
	case state == stateDisabled:
		return source.Problem{
			Code: "modemmanager-disabled",
			Text: "The modem is disabled in ModemManager.",
			Fix:  "Switch flight mode off and the mobile network on, or run " + mmcli + " --enable.",
		}, true
	}
	return source.Problem{}, false
}

// describe fills in the state and the channels. While a new selection is being
// written, its channels are not yet missing.
func (l *channelList) describe(status *source.Status) {
	status.Selected = l.shown
	status.Missing = l.target.Without(status.Selected)
	switch {
	case len(l.target) == 0:
		status.State = source.Off
	case slices.Equal(status.Missing, l.target):
		status.State = source.Failed
	default:
		status.State = source.Listening
	}
	if len(status.Missing) > 0 {
		status.Problems = append(status.Problems, l.problem(status.Missing))
	}
}

func (l *channelList) problem(channels pdu.Channels) source.Problem {
	missing := source.Abridge(channels)
	switch {
	case isDenied(l.err):
		return refusalProblem("select channels "+missing, "Device.Control")
	case l.contested:
		return source.Problem{
			Code: "modemmanager-rival",
			Text: "Another program took channels " + missing + " off ModemManager's list.",
			Fix:  "Stop the other cell broadcast program, such as cellbroadcastd.",
		}
	case l.err != nil:
		return source.Problem{
			Code: "channels-refused",
			Text: "ModemManager could not select channels " + missing + ": " + plain.Line(l.err.Error()),
			Fix:  "Restart the modem. If that does not help, " + useSerialPort + ".",
		}
	default:
		return source.MissingProblem(channels)
	}
}

func (b *inbox) problems(alarm *alarmClock) []source.Problem {
	const purpose = "delete old messages, which hide any new one with the same serial number"
	var problems []source.Problem
	if err := b.blocked(); isDenied(err) {
		problems = append(problems, refusalProblem(purpose, "CellBroadcast"))
	} else if err != nil {
		problems = append(problems, source.Problem{
			Code: "modemmanager-delete",
			Text: "ModemManager failed to " + purpose + ": " + plain.Line(err.Error()),
			Fix:  "Restart it (systemctl restart ModemManager).",
		})
	}
	if channels := b.overdue(alarm); len(channels) > 0 {
		problems = append(problems, source.Problem{
			Code: "modemmanager-unfinished",
			Text: "Part of a warning has arrived on channel " + channels.String() + ", but ModemManager gives no text until it has every page.",
			Fix:  "Move to where reception is better, and check local news.",
		})
	}
	return problems
}

func refusalProblem(purpose, action string) source.Problem {
	return source.Problem{
		Code: "modemmanager-denied",
		Text: "ModemManager does not allow cbd to " + purpose + ".",
		Fix: "Install cbd's polkit rule and bus policy, which grant " + busName + "." + action +
			" and the methods of " + broadcastInterface + ".",
	}
}
