package sim

import (
	"errors"
	"fmt"

	"cbd/internal/health"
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

func problem(code health.Code, details ...string) Problem {
	return Problem(health.New(code, details...))
}

func readProblem(err error) Problem {
	switch {
	case errors.Is(err, errAbsent):
		return problem(health.SIMAbsent)
	case errors.Is(err, errLocked):
		return problem(health.SIMLocked)
	}
	return problem(health.SIMUnreadable, err.Error())
}

// writeProblem describes why the card's list differs, in channels, from the user's.
func writeProblem(channels pdu.Channels, err error) Problem {
	state := "cannot be kept up to date"
	if len(channels) > 0 {
		state = "is not up to date for " + describe(channels)
	}
	code := health.SIMWriteFailed
	switch {
	case errors.Is(err, errFull):
		code = health.SIMFull
	case errors.Is(err, errDenied):
		code = health.SIMReadOnly
	case errors.Is(err, errMissing):
		code = health.SIMNoList
	case errors.Is(err, errAnonymous):
		code = health.SIMUnidentified
	case errors.Is(err, errLedger):
		code = health.SIMUnrecorded
	}
	return problem(code, state, err.Error())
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
