package kiosk

import (
	"slices"

	"cbd/dbusapi"
	"cbd/internal/client/web"
)

// A cause says why nothing can be received: one of these, or the daemon's State.
type cause string

const (
	daemonAbsent cause = "absent"
	daemonHung   cause = "hung"
)

// health is what the public may know of the receiver. It has the codes of problems
// but not their sentences, which name paths and devices.
type health struct {
	deaf cause
	// problems are those that impair reception.
	problems []string
}

func (h health) well() bool { return h.deaf == "" && len(h.problems) == 0 }

func healthOf(p dbusapi.Properties) (h health) {
	if p.State != dbusapi.Listening {
		h.deaf = cause(p.State)
	}
	for _, problem := range p.Problems {
		if web.Impairment(problem.Code) != "" {
			h.problems = append(h.problems, problem.Code)
		}
	}
	slices.Sort(h.problems)
	h.problems = slices.Compact(h.problems)
	return h
}
