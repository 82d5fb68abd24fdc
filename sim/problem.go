package sim

import (
	"errors"
	"fmt"

	"cbd/pdu"
)

// A Problem is something that the card, or the modem, keeps a Keeper from doing.
type Problem struct {
	// Code is a short fixed word for programs; Text is a sentence for people.
	Code, Text string
	// Fix says what to do about it.
	Fix string
}

// The reasons for which work on a card fails.
var (
	errAbsent = errors.New("there is no card")
	errLocked = errors.New("the card is locked")
	errBusy   = errors.New("the card is busy")
	// errNoReply leaves it open whether the command ran.
	errNoReply = errors.New("the modem did not answer")
	errRefused = errors.New("the modem refused the command")
	errGarbled = errors.New("the answer makes no sense")

	errMissing = errors.New("the card has no such file")
	errDenied  = errors.New("the card denies access")
	errFault   = errors.New("the card reports a fault")

	errChanged   = errors.New("the card changed meanwhile")
	errFull      = errors.New("the card's list is full")
	errAnonymous = errors.New("the card's number cannot be read")
	errNotKept   = errors.New("the card did not keep what was written")
	errLedger    = errors.New("the record of what was written to the card is unavailable")
)

func isAny(err error, targets ...error) bool {
	for _, target := range targets {
		if errors.Is(err, target) {
			return true
		}
	}
	return false
}

// outOfReach reports whether err would befall any other command too.
func outOfReach(err error) bool { return isAny(err, errAbsent, errLocked, errBusy, errNoReply) }

// isLasting reports whether trying again is useless until something else changes.
func isLasting(err error) bool {
	return isAny(err, errAbsent, errLocked, errFull, errAnonymous, errNotKept, errMissing, errDenied)
}

func readProblem(err error) Problem {
	switch {
	case errors.Is(err, errAbsent):
		return Problem{"sim-absent", "There is no SIM card.", "Insert one: some modems receive nothing without it."}
	case errors.Is(err, errLocked):
		return Problem{"sim-locked", "The SIM card is locked, so its channels cannot be read.", "Enter its PIN."}
	}
	return Problem{
		"sim-unreadable", fmt.Sprintf("The SIM card cannot be read in full: %v.", err),
		"If this lasts, reseat the card and check that the modem supports AT+CRSM.",
	}
}

// writeProblem describes why the card's list differs, in channels, from the user's.
func writeProblem(channels pdu.Channels, err error) Problem {
	const harmless = "Nothing is needed: the choice is kept on this device, and reception follows it."
	p := Problem{"sim-write-failed", fmt.Sprintf("The SIM card cannot be kept up to date: %v.", err), harmless}
	if len(channels) > 0 {
		p.Text = fmt.Sprintf("The SIM card is not up to date for %s: %v.", describe(channels), err)
	}
	switch {
	case errors.Is(err, errFull):
		p.Code, p.Fix = "sim-full", "Switch another channel off to make room. Reception does not depend on it."
	case errors.Is(err, errDenied):
		p.Code = "sim-read-only"
	case errors.Is(err, errMissing):
		p.Code = "sim-no-list"
	case errors.Is(err, errAnonymous):
		p.Code = "sim-unidentified"
	case errors.Is(err, errLedger):
		p.Code, p.Fix = "sim-unrecorded", "Check that the disk has room and can be written."
	}
	return p
}

func swapProblem() Problem {
	return Problem{
		"sim-swapped", "The SIM card came in while another was being written to, and one entry of its channel list may have changed.",
		"Check the channel list, and add any channel that is missing.",
	}
}

func downloadProblem(err error) Problem {
	return Problem{
		"sim-download", fmt.Sprintf("A data download for the SIM card failed: %v.", err),
		"Many modems do this themselves and refuse it from outside. If this one does, switch data download off.",
	}
}

func describe(channels pdu.Channels) string {
	const most = 10
	switch {
	case len(channels) > most:
		return fmt.Sprintf("channels %s and others", channels[:most])
	case len(channels) > 1 || channels[0].First != channels[0].Last:
		return "channels " + channels.String()
	}
	return "channel " + channels.String()
}
