package at

import (
	"math"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/time/rate"
)

// No list of banners is complete, so every line that cbd does not know may mean that
// the modem has restarted, and has the whole set-up checked (rule H2). Some modems
// print such lines all day. Checks are therefore paid for from a small allowance, and
// the last of it is kept for signs that have not raised a false alarm before.

const (
	checkAllowance = 5
	// mostSpared is how much of the allowance the least trusted signs must leave.
	mostSpared = 2
	// refunds is how often in a row a check that was worth it restores the allowance.
	refunds = 10
	// maxSigns bounds the memory for a modem that prints noise.
	maxSigns = 64
)

// A sign stands for all the lines that say the same thing with other values.
type sign struct {
	name string
	// weak marks what may be mere noise, of which no two lines are alike.
	weak bool
}

// The signs that are not the name of a line.
var (
	signEcho     = sign{name: "an echo"}
	signBanner   = sign{name: "a banner after noise"}
	signTextMode = sign{name: "text mode"}
	signHidden   = sign{name: "lines that an SMS may have hidden", weak: true}
	signNoise    = sign{name: "noise", weak: true}
)

// signOf returns the sign that an unknown line gives.
func signOf(line string) sign {
	const longest = 24
	switch n := nameLength(line); {
	case endsInBanner(line):
		return signBanner
	case n > len("+X") && printable(line) == line:
		return sign{name: strings.Clone(strings.TrimRight(line[:min(n, longest)], decimalDigits))}
	case printable(line) != line:
		return signNoise
	}
	letters := strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) {
			return -1
		}
		return r
	}, line[:min(len(line), longest)])
	return sign{name: strings.Clone(letters), weak: true}
}

// doubts holds the signs that await a check. Its methods are safe for concurrent use.
type doubts struct {
	patience *Patience

	mu      sync.Mutex
	waiting map[sign]struct{}
	// falseAlarms counts, for each sign, the checks that found all in order.
	falseAlarms        map[sign]int
	allowance, refunds *rate.Limiter
	lastCheck          time.Time
}

func newDoubts(p *Patience) *doubts {
	return &doubts{
		patience: p, waiting: map[sign]struct{}{}, falseAlarms: map[sign]int{},
		allowance: rate.NewLimiter(rate.Every(p.Recheck), checkAllowance),
		refunds:   rate.NewLimiter(rate.Every(p.Recheck), refunds),
	}
}

// note takes a sign, and reports whether the next check may now be due sooner.
// inReply says that it came while a command was waiting. A line that every check
// draws from the modem must not keep the checks going, so it counts only once.
func (d *doubts) note(s sign, inReply bool) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	_, noted := d.waiting[s]
	if noted || inReply && d.falseAlarms[s] > 0 || s.weak && len(d.waiting) >= maxSigns/2 || len(d.waiting) >= maxSigns {
		return false
	}
	d.waiting[s] = struct{}{}
	return true
}

// wait returns how long it is until a check is due, and false if none is wanted.
func (d *doubts) wait(now time.Time) (time.Duration, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	spared := mostSpared
	for s := range d.waiting {
		spared = min(spared, d.distrust(s))
	}
	lacking := float64(spared+1) - d.allowance.TokensAt(now)
	earned := time.Duration(math.Ceil(lacking * float64(d.patience.Recheck)))
	return max(0, earned, d.lastCheck.Add(d.patience.CheckGap).Sub(now)), len(d.waiting) > 0
}

// distrust counts a sign's false alarms, and one more if it is weak.
func (d *doubts) distrust(s sign) int {
	if s.weak {
		return d.falseAlarms[s] + 1
	}
	return d.falseAlarms[s]
}

// spend pays for a check that only the signs have asked for.
func (d *doubts) spend(now time.Time) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.allowance.ReserveN(now, 1)
	d.lastCheck = now
}

// take hands the waiting signs to a check that is starting, and counts them as false
// alarms until confirm is called. fresh reports whether any was fully trusted.
func (d *doubts) take() (some, fresh bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for s := range d.waiting {
		some, fresh = true, fresh || d.distrust(s) == 0
		if len(d.falseAlarms) >= maxSigns {
			d.forgetRareSigns()
		}
		d.falseAlarms[s]++
	}
	clear(d.waiting)
	return some, fresh
}

// forgetRareSigns makes room, at the cost of the signs with the fewest false alarms.
func (d *doubts) forgetRareSigns() {
	fewest := math.MaxInt
	for _, n := range d.falseAlarms {
		fewest = min(fewest, n)
	}
	for s, n := range d.falseAlarms {
		if n == fewest {
			delete(d.falseAlarms, s)
		}
	}
}

// confirm records that the modem had changed, so that the next change is met as fast.
func (d *doubts) confirm(now time.Time) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.refunds.AllowN(now, 1) {
		d.allowance = rate.NewLimiter(d.allowance.Limit(), checkAllowance)
		clear(d.falseAlarms)
	}
}
