package at

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"cbd/internal/health"
	"cbd/modem/internal/source"
	"cbd/pdu"
)

const (
	// maxList is the longest list worth trying in one command, and safeList the
	// longest that fits the shortest documented line, the SIM800's 556 characters.
	maxList  = 4000
	safeList = 500
	// maxSingles bounds the search on a modem that takes no ranges.
	maxSingles = 100
)

// A clearing is a way to empty the list. What each does differs between modems,
// down to "accept everything", so only the list read back tells.
type clearing uint8

const (
	clearByAccept clearing = iota // a bare AT+CSCB=0
	clearByRefuse                 // a bare AT+CSCB=1
	clearByName                   // AT+CSCB=1 with the channels
	clearings
)

// A channelList keeps a modem's +CSCB list in line with a Selection. Modems
// replace or append, want the list cleared first, take no ranges, or drop what
// does not fit and answer OK. So it writes, reads back and compares, starting
// with the ways that never leave the list empty.
type channelList struct {
	modem *dialogue
	listLimits

	vendor vendor
	set    charset
	have   filter
	// fatal is the error that ends an attempt, and refused is the last plain refusal in it.
	fatal, refused error
}

// listLimits are what earlier attempts have shown about the modem's list.
type listLimits struct {
	spelling *spelling
	clearing clearing
	// stuck holds channels that nothing removes.
	stuck pdu.Channels
	// singles is set for a modem that takes no ranges. room is how many ranges,
	// or singles, fitted when more did not; 0 if no limit is known.
	singles bool
	room    int
	// settled is the outcome for the selection last applied.
	settled *settlement
}

type settlement struct {
	selection source.Selection
	filter    filter
	result    listResult
}

// A listResult is how a selection turned out.
type listResult struct {
	wanted   pdu.Channels
	filter   filter
	blind    bool // reading back does not confirm the list
	restored bool // the list was not as it had been left
}

func (r *listResult) describe(status *source.Status) {
	if len(r.wanted) == 0 {
		status.State, status.Selected = source.Off, r.filter.channels
		return
	}
	status.State, status.Selected = source.Listening, r.filter.channels
	if status.Missing = r.wanted.Without(r.filter.channels); len(status.Missing) > 0 {
		status.Problems = append(status.Problems, source.MissingProblem(status.Missing))
	}
	if r.filter.limitsCodings() {
		status.Problems = append(status.Problems, health.New(health.CodingsLimited, source.Abridge(r.filter.codings)))
	}
	if r.blind {
		status.Problems = append(status.Problems, health.New(health.ChannelsUnverified))
	}
}

// forget drops the known limits, which a card that was starting may have falsified.
func (l *channelList) forget() { l.listLimits = listLimits{} }

// apply brings the list in line with selection, and writes nothing if it is. A list
// that cannot be read is written again if the modem is doubted.
func (l *channelList) apply(selection source.Selection, v vendor, set charset, doubted bool) (listResult, error) {
	if set != l.set {
		l.spelling = nil
	}
	l.vendor, l.set, l.fatal, l.refused = v, set, nil, nil
	l.singles = l.singles || v.singles
	same := l.settled != nil && slices.EqualFunc(selection, l.settled.selection, slices.Equal)
	readErr := l.read()
	changed := l.settled != nil && readErr == nil && !l.have.equal(l.settled.filter)
	switch {
	case l.modem.endsAttempt(readErr):
		return listResult{}, readErr
	case same && readErr != nil && l.settled.result.blind:
		if l.fatal = nil; doubted && len(l.settled.result.wanted) > 0 {
			l.write(modeAccept, l.settled.result.wanted)
		}
		return l.settled.result, nil
	case same && readErr == nil && !changed:
		return l.settled.result, nil
	}

	result := listResult{wanted: allChannels(selection)}
	var ok bool
	if readErr != nil {
		l.fatal, l.have = nil, filter{}
		result.blind, ok = true, l.writeBlind(result.wanted)
	} else if l.fit(selection, result.wanted); l.have.hearsAny(result.wanted) || len(result.wanted) == 0 {
		ok = true
	} else {
		result.blind, ok = true, l.refuseNothing()
		if !ok && l.fatal == nil {
			// The reading may be what is broken, so do not leave the list cleared.
			l.writeBlind(result.wanted)
		}
	}
	if !ok || l.fatal != nil {
		l.forget()
		return result, cmp.Or(l.fatal, l.refused, errors.New("AT+CSCB is accepted and has no effect"))
	}
	if result.filter = l.have; result.blind {
		result.filter = filter{channels: result.wanted}
	}
	l.settled = &settlement{selection, l.have, result}
	result.restored = changed
	return result, nil
}

// refuseNothing is the last resort for a modem that takes no list. It reports
// whether the modem tells the two modes apart, and so is likely to mean it.
func (l *channelList) refuseNothing() bool {
	refused := l.refused
	defer func() { l.refused = refused }()
	return l.clear(clearByAccept) && l.read() == nil && !l.have.refusing &&
		l.clear(clearByRefuse) && l.read() == nil && l.have.refusing && len(l.have.refused) == 0
}

// fit stores all that is wanted, or failing that more, or failing that the most
// important part. Hearing too much costs only battery: the daemon filters again.
func (l *channelList) fit(selection source.Selection, wanted pdu.Channels) {
	if len(wanted) == 0 {
		l.empty()
		return
	}
	if !l.singles {
		if l.fitRanges(wanted) {
			return
		}
		l.singles, l.room = true, 0
	}
	l.fitSingles(firstChannels(selection, cmp.Or(l.room, maxSingles)))
}

func (l *channelList) fitRanges(wanted pdu.Channels) bool {
	n := min(len(wanted), cmp.Or(l.room, len(wanted)))
	// A superset that is already there saves going through the failures again.
	if have := len(l.have.channels); have > 1 && have < n && l.isRight(source.Widen(wanted, have)) {
		if l.write(modeAccept, wanted); l.read() != nil || l.isRight(wanted) || l.isRight(source.Widen(wanted, have)) {
			return true
		}
	}
	for ; n > 0 && l.fatal == nil; n = fewer(n) {
		if l.store(source.Widen(wanted, n)) {
			if n < len(wanted) {
				l.room = n
			}
			return true
		}
	}
	return false
}

// fewer returns the next number of ranges to try. Each try may cost a write to
// flash and leave the list empty, so there are few.
func fewer(n int) int {
	const most = 32
	if n <= 1 {
		return 0
	}
	return min(most, 1<<(bits.Len(uint(n-1))-1))
}

// fitSingles searches for the longest start of ranked that the modem holds.
func (l *channelList) fitSingles(ranked []pdu.Channel) {
	first := func(n int) pdu.Channels { return pdu.ChannelsOf(ranked[:n]...) }
	fits, most := 0, len(ranked)
	n := most
	if have := source.CountChannels(l.have.channels); have > 0 && have < most && l.isRight(first(have)) {
		fits = have
	}
	for fits < most && l.fatal == nil {
		l.refused = nil
		if l.store(first(n)) {
			fits, n = n, (n+most+1)/2
			continue
		}
		most, n = n-1, (fits+n)/2
		// A list that drops silently has just shown its size.
		if held := source.CountChannels(l.have.channels); l.refused == nil && held > 0 && held <= most {
			most, n = max(held, fits), held
		}
		n = max(n, fits+1)
	}
	if fits > 0 && l.store(first(fits)) && fits < len(ranked) {
		l.room = fits
	}
}

// isRight reports whether the modem holds target and nothing it need not.
func (l *channelList) isRight(target pdu.Channels) bool {
	return l.have.covers(target) && len(l.extras(target)) == 0 && !l.lacksCodings()
}

func (l *channelList) extras(target pdu.Channels) pdu.Channels {
	return l.have.channels.Without(target).Without(l.stuck)
}

func (l *channelList) lacksCodings() bool {
	return l.have.limitsCodings() || l.vendor.namesCodings && len(l.have.codings) == 0
}

// store tries to make the list target, and reports whether it now covers it.
func (l *channelList) store(target pdu.Channels) bool {
	if l.isRight(target) {
		return true
	}
	accepted := l.add(target)
	if extras := l.extras(target); accepted && len(extras) > 0 && l.write(modeRefuse, extras) && l.read() == nil && !l.have.covers(target) {
		accepted = l.add(target) // there may be room at last
	}
	if l.isRight(target) {
		return true
	}
	if l.singles && accepted && len(l.have.channels) > 0 && len(l.extras(target)) == 0 && !l.have.covers(target) {
		return false // it is full of wanted channels, so clearing cannot help
	}
	for try := range clearings {
		how := (l.clearing + try) % clearings
		if !l.clear(how) {
			continue
		}
		accepted := l.add(target)
		if len(l.extras(target)) == 0 && (accepted || !l.have.refusing || how == l.clearing) {
			if l.isRight(target) {
				l.clearing = how
			}
			return l.have.covers(target)
		}
	}
	if !l.have.covers(target) {
		l.add(target)
	}
	if l.have.covers(target) {
		l.stuck = l.have.channels.Without(target)
	}
	return l.have.covers(target)
}

// empty switches reception off as far as the modem allows.
func (l *channelList) empty() {
	for try := range clearings {
		// The refusing mode may mean anything until a clearing has led to it.
		if len(l.extras(nil)) == 0 && (try > 0 || !l.have.refusing) {
			return
		}
		if l.clear((l.clearing + try) % clearings) {
			_ = l.read() // a failure is in l.fatal
		}
	}
}

func (l *channelList) clear(how clearing) bool {
	if how == clearByName {
		return len(l.have.channels) > 0 && l.write(modeRefuse, l.have.channels)
	}
	return l.send(fmt.Sprintf("AT+CSCB=%d", how))
}

// add writes target and reads the list back. It reports whether the modem
// answered OK, which proves nothing.
func (l *channelList) add(target pdu.Channels) bool {
	accepted := l.write(modeAccept, target)
	if !accepted && len(l.spell(target)) > safeList {
		accepted = l.addInParts(target)
	}
	if l.read() == nil && accepted && l.lacksCodings() && l.spelling.codings != allCodings {
		l.spelling = nil
		l.write(modeAccept, target)
		_ = l.read() // a failure is in l.fatal
	}
	return accepted
}

// addInParts writes a list that is too long for one line, if the modem appends.
func (l *channelList) addInParts(target pdu.Channels) bool {
	const rangesInPart = safeList / len("65535-65535,")
	var written pdu.Channels
	if l.singles {
		target = spellOut(target)
	}
	for part := range slices.Chunk(target, rangesInPart) {
		written = written.Union(part)
		if !l.write(modeAccept, part) || l.read() != nil || !l.have.covers(written) {
			return false
		}
	}
	return true
}

func (l *channelList) writeBlind(wanted pdu.Channels) bool {
	cleared := l.clear(clearByAccept)
	if len(wanted) == 0 {
		return cleared
	}
	return l.write(modeAccept, wanted)
}

func (l *channelList) spell(channels pdu.Channels) string {
	if l.singles {
		channels = spellOut(channels)
	}
	return channels.String()
}

// write sends a list in the spelling that the modem is known to take, or in each.
func (l *channelList) write(mode int, channels pdu.Channels) bool {
	if l.singles && source.CountChannels(channels) > maxList {
		return false
	}
	list := l.spell(channels)
	if len(list) > maxList {
		return false
	}
	if l.spelling != nil {
		return l.send(l.spelling.command(mode, list))
	}
	for _, s := range spellings(l.set, l.lacksCodings()) {
		if l.send(s.command(mode, list)) {
			l.spelling = &s
			return true
		}
	}
	return false
}

func (l *channelList) send(command string) bool {
	if l.fatal != nil {
		return false
	}
	_, err := l.modem.ask(command)
	if l.modem.endsAttempt(err) {
		l.fatal = err
	} else if err != nil {
		l.refused = err
	}
	return err == nil
}

func (l *channelList) read() error {
	if l.fatal != nil {
		return l.fatal
	}
	lines, err := l.modem.ask("AT+CSCB?")
	if err == nil {
		l.have, err = parseFilter(lines)
	}
	l.fatal = err
	return err
}
