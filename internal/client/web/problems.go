package web

import "strings"

// Impairment returns the key of the public words for a problem, or "" if warnings
// arrive in spite of it. A code that is not known here counts as impairing.
func Impairment(code string) string {
	switch code {
	case "no-network":
		return "problem.network"
	case "radio-off", "modemmanager-disabled":
		return "problem.radio"
	case "sim-absent", "sim-locked", "warnings-barred", "modemmanager-no-card", "modemmanager-locked":
		return "problem.card"
	case "inbox-full":
		return ""
	}
	switch family, _, _ := strings.Cut(code, "-"); family {
	case "sim", "storage", "database":
		return ""
	case "card":
		return "problem.card"
	case "channels", "codings":
		return "problem.channels"
	}
	return "problem.other"
}
