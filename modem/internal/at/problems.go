package at

import (
	"errors"
	"fmt"
	"io/fs"

	"golang.org/x/sys/unix"

	"cbd/modem/internal/source"
	"cbd/pdu"
)

// portProblem explains why the port at path is not open.
func portProblem(path string, err error) (source.State, source.Problem) {
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, unix.ENODEV), errors.Is(err, unix.ENXIO), errors.Is(err, unix.ENOTDIR):
		return source.Absent, source.Problem{"port-absent",
			fmt.Sprintf("There is no modem at %s.", path),
			"Plug the modem in or switch it on, and check the path."}
	case errors.Is(err, fs.ErrPermission):
		return source.Failed, source.Problem{"port-denied",
			fmt.Sprintf("The daemon may not open %s.", path),
			"Add the daemon's user to the group that owns the port, usually dialout."}
	case errors.Is(err, ErrManagerProbing):
		return source.Starting, source.Problem{"port-probed",
			fmt.Sprintf("ModemManager may be about to probe %s, so the daemon waits.", path),
			"Wait a minute, or set ID_MM_PORT_IGNORE for the port in a udev rule."}
	case errors.Is(err, ErrManagerHolds):
		return source.Failed, source.Problem{"port-managed",
			fmt.Sprintf("ModemManager holds %s and offers no cell broadcast for it.", path),
			"Install ModemManager 1.24 or later, or free one AT port with ID_MM_PORT_IGNORE in a udev rule."}
	case errors.Is(err, errHeld):
		return source.Failed, source.Problem{"port-busy",
			fmt.Sprintf("%s is %v.", path, err),
			"Stop that program, or give the daemon another AT port of the modem."}
	case errors.Is(err, errNotSerial):
		return source.Failed, source.Problem{"port-invalid",
			fmt.Sprintf("%s is not a serial port.", path),
			"Name the modem's AT port, such as /dev/ttyUSB2."}
	default:
		return source.Failed, source.Problem{"port-error",
			fmt.Sprintf("%s cannot be used: %v.", path, err),
			"Check the baud rate, replug the modem, and look in the kernel's log."}
	}
}

func silenceProblem(path string) source.Problem {
	return source.Problem{"no-answer",
		fmt.Sprintf("The modem on %s does not answer.", path),
		"Check that this is its AT port and that baud rate and flow control match; restart the modem."}
}

// setupProblem explains why the modem could not be set up.
func setupProblem(err error, card cardState) source.Problem {
	switch card {
	case cardAbsent:
		return source.Problem{"card-absent",
			"The modem will not receive broadcasts without a working SIM card.",
			"Insert a card; it needs no credit."}
	case cardLocked:
		return source.Problem{"card-locked",
			"The modem will not receive broadcasts while its SIM card is locked.",
			"Enter the card's PIN, or switch the PIN off."}
	case cardBusy:
		return source.Problem{"card-busy",
			"The modem will not receive broadcasts until its SIM card has started.",
			"Wait a little; if this lasts, reseat the card."}
	default:
		return source.Problem{"setup-refused",
			fmt.Sprintf("The modem cannot be set up for broadcasts: %v.", err),
			"Try another AT port of the modem; if that fails too, report it with an AT trace."}
	}
}

func storedProblem() source.Problem {
	return source.Problem{"stored-unread",
		"The modem has stored broadcasts and will not hand them over.",
		"Restart the modem; if this returns, report it with an AT trace."}
}

func radioProblem() source.Problem {
	return source.Problem{"radio-off", "The modem's radio is switched off.", "Leave flight mode."}
}

func coverageProblem() source.Problem {
	return source.Problem{"no-network",
		"The modem is not registered on a network, so it may hear nothing.",
		"Check the antenna, the coverage and the SIM card."}
}

func unverifiedProblem() source.Problem {
	return source.Problem{"channels-unverified",
		"The modem does not confirm which channels it receives.",
		"Confirm reception with a test broadcast, or use another modem."}
}

func codingsProblem(codings pdu.Channels) source.Problem {
	return source.Problem{"codings-limited",
		fmt.Sprintf("The modem receives only the coding schemes %s, so it may miss some languages.", source.Abridge(codings)),
		"Stop any other program that sets AT+CSCB, or reset the modem to its factory settings."}
}

func savedChangeProblem(change savedChange) source.Problem {
	return source.Problem{change.code, change.harm, change.advice()}
}
