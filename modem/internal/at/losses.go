package at

import (
	"math/bits"
	"sync/atomic"

	"cbd/internal/health"
	"cbd/modem/internal/source"
)

// A fate is what became of something that looked like a broadcast.
type fate uint8

const (
	intact     fate = iota
	damaged         // part of it was passed on
	unreadable      // nothing of it was
)

// lossRun is how many losses in a row, or how many separate runs, make a problem.
const lossRun = 3

// A lossRecord remembers the fate of the last 16 broadcasts on a port (rule H2). Its
// methods are safe for concurrent use.
type lossRecord struct {
	// history has a bit for each, the latest lowest: in the low half if it was not
	// intact, and in the high half if it was unreadable.
	history atomic.Uint32
	// changed is called when the problem may have come or gone.
	changed func()
}

func (l *lossRecord) note(f fate) {
	const carried = 1 << 16
	mark := [...]uint32{intact: 0, damaged: 1, unreadable: 1 | carried}[f]
	for {
		old := l.history.Load()
		if old|mark == 0 {
			return
		}
		if now := old<<1&^carried | mark; l.history.CompareAndSwap(old, now) {
			if lossProblem(old) != lossProblem(now) {
				l.changed()
			}
			return
		}
	}
}

func (l *lossRecord) describe(status *source.Status) {
	if code := lossProblem(l.history.Load()); code != "" {
		status.Problems = append(status.Problems, health.New(code))
	}
}

func lossProblem(history uint32) health.Code {
	const latest = 1<<lossRun - 1
	notIntact, lost := uint16(history), uint16(history>>16)
	runs := bits.OnesCount16(notIntact &^ (notIntact << 1))
	switch {
	case lost&latest == latest:
		return health.BroadcastsLost
	case notIntact&latest == latest, runs >= lossRun:
		return health.BroadcastsDamaged
	}
	return ""
}
