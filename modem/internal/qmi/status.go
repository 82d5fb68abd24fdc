package qmi

import (
	"errors"
	"fmt"

	"cbd/internal/health"
	"cbd/internal/qrtr"
	"cbd/modem/internal/source"
)

// lossesInARow is how many unreadable broadcasts show that the modem words them in a
// way that the source does not know.
const lossesInARow = 3

// describe returns the modem's status.
func (s *session) describe() source.Status {
	seen := s.observed()
	if !seen.offers(qrtr.WMS) {
		return source.Status{State: source.Absent, Device: string(Name), Problems: []source.Problem{health.New(health.QRTRNoModem)}}
	}
	status := source.Status{
		State: source.Starting, Device: fmt.Sprintf("qrtr://%d", seen.modem[qrtr.WMS].Node), Model: s.record.identity().model,
		Commands: seen.offers(qrtr.UIM) && s.failures[qrtr.UIM] == nil,
	}
	add := func(code health.Code, details ...string) {
		status.Problems = append(status.Problems, health.New(code, details...))
	}
	switch err := s.failures[qrtr.WMS]; {
	case errors.Is(err, errAbsent), err == nil && s.list.result == nil:
		return status // it has come since, or awaits its first selection
	case err != nil:
		status.State, status.Problems = source.Failed, []source.Problem{setUpProblem(err, seen)}
		return status
	}
	s.list.result.describe(&status)
	if seen.radioOff {
		status.State = source.Failed
		add(health.RadioOff)
	} else if seen.unregistered {
		add(health.NoNetwork)
	}
	if seen.losses == lossesInARow {
		add(health.QRTRUnreadable)
	}
	for _, helper := range [...]struct {
		service qrtr.Service
		tells   string
	}{{qrtr.NAS, "its network and cell"}, {qrtr.DMS, "whether its radio is on"}, {qrtr.UIM, "what its card holds"}} {
		if err := s.failures[helper.service]; err != nil {
			add(health.QRTRLimited, helper.tells, err.Error())
		}
	}
	return status
}

// setUpProblem explains why WMS could not be set up.
func setUpProblem(err error, seen observation) source.Problem {
	switch {
	case errors.Is(err, errRival):
		return health.New(health.QRTRRival)
	case !isRefusal(err) || isUnsupported(err):
	case seen.radioOff:
		return health.New(health.RadioOff)
	case seen.card == cardAbsent:
		return health.New(health.CardAbsent)
	case seen.card == cardLocked:
		return health.New(health.CardLocked)
	case seen.card == cardBusy:
		return health.New(health.CardBusy)
	}
	return health.New(health.QRTRSetupFailed, err.Error())
}
