package at

import "time"

// Patience holds every wait on a modem, so that tests can shorten them.
type Patience struct {
	Probe       time.Duration // for the first answer, or the first after a silence
	Settle      time.Duration // for more stale answers
	Command     time.Duration
	SlowCommand time.Duration // for commands that reach the card, the flash or the network
	TextGap     time.Duration // for more of a text after a line end
	TextEnd     time.Duration // for more of a text in mid-line
	FirstRetry  time.Duration
	LastRetry   time.Duration
	Reopen      time.Duration // before opening a port that failed as soon as it was open
	CheckGap    time.Duration // between two checks that unknown lines ask for
	Recheck     time.Duration // between such checks, once their allowance is used up
}

func defaultPatience() Patience {
	return Patience{
		Probe:       time.Second,
		Settle:      300 * time.Millisecond,
		Command:     5 * time.Second,
		SlowCommand: 12 * time.Second, // +CSCB may take 9 s on a SIMCom A76XX
		TextGap:     100 * time.Millisecond,
		TextEnd:     2 * time.Second,
		FirstRetry:  500 * time.Millisecond,
		LastRetry:   time.Minute,
		Reopen:      time.Second,
		CheckGap:    time.Second,
		Recheck:     20 * time.Second,
	}
}

// backOff returns the wait before the next try after so many failures.
func (p Patience) backOff(failures int) time.Duration {
	return min(p.FirstRetry<<min(failures, 16), p.LastRetry)
}
