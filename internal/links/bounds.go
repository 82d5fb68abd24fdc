package links

import (
	"slices"
	"strings"
	"unicode"
)

// divide cuts a run into the numbers that it may be made of.
func divide(run number) []number {
	var numbers []number
	for len(run) > 0 {
		count := firstNumber(run)
		numbers, run = append(numbers, run[:count]), run[count:]
	}
	return numbers
}

// firstNumber returns how many groups the first number of a run has.
func firstNumber(run number) int {
	if run[0].meaning != unknown {
		return 1
	}
	if count := closedNumber(run); count > 0 {
		return count
	}
	count := 1
	for count < len(run) && run[count].meaning == unknown && continues(run[:count], run[count]) {
		count++
	}
	return count
}

// closedNumber returns how many groups at the start of a run make a number that
// nothing can be added to, as in "202-555-0143 8" and "112 2 times", or else 0.
func closedNumber(run number) int {
	for count := 1; count <= min(len(run), 4) && run[count-1].meaning == unknown; count++ {
		n, rest := run[:count], run[count:]
		switch {
		case n.has(lineJoint), n.has(otherJoint):
			return 0
		case len(rest) > 0 && rest[0].joint != spaceJoint && !rest[0].joint.isWide():
		case n.isNorthAmerican() && (len(rest) == 0 || n.last().joint != spaceJoint || len(rest[0].digits) <= 2):
			return count
		case len(rest) == 1 && n.isEmergency() && (len(rest[0].digits) == 1 || rest[0].digits == "24"):
			return count
		}
	}
	return 0
}

// continues reports whether g goes on with the number n.
func continues(n number, g group) bool {
	switch {
	case !g.joint.isWide():
		return true
	case g.joint == lineJoint, n.length() > maxPhoneDigits, !n.hasPrefix(), n.isEmergency():
		return false
	case g.joint == dashJoint && len(n) > 1 && len(g.digits) <= 4 && n.significant() < usualDigits &&
		!slices.ContainsFunc(n[1:], func(g group) bool { return g.joint != dashJoint }):
		return true // 090 - 1234 - 5678
	}
	// A day or a month, as in "01/12", is no area code.
	return n.isAreaCode() && (n.length() > 2 || len(g.digits) > 2) && g.joint != otherJoint
}

// A candidate is a number, with its neighbours in the run, which may be nil.
type candidate struct {
	number
	previous, next number
	// previousIsKnown says that previous is not the start of a number that c ends.
	previousIsKnown bool
	cue             cue
}

// isShortList reports whether a and b are like "110/112" or "101 / 102".
func isShortList(a, b number) bool {
	isService := func(n number) bool {
		return n.isEmergency() || len(n) == 1 && n[0].meaning == unknown && n.length() <= 3 && n[0].digits[0] == '1'
	}
	return b[0].joint == slashJoint && isService(a) && isService(b) && a.length() == b.length()
}

// areTwoNumbers reports whether b, which follows a, cannot be the rest of it.
func areTwoNumbers(a, b number) bool {
	spaced := b.start()-a.end() > 1 || b[0].joint != slashJoint
	switch {
	case a.isAreaCode():
		return false
	case b.isEmergency(): // after a dash it may be an extension or the end of a range
		if b[0].joint == lineJoint {
			return a.length() < 3 || a.isLong() || a.isEmergency() || a[0].meaning != unknown
		}
		return isShortList(a, b) || a[0].meaning != unknown || a.isLong() && spaced && b[0].joint == slashJoint
	case !b.isLong():
		return isShortList(a, b)
	case a.isLong(), a.isEmergency():
		return b.hasPrefix() || b[0].bracketed || b.isComplete() || b.length() == a.length()
	}
	return spaced && (b.hasPrefix() || b.isComplete())
}

// startIsClear reports whether no digits before c belong to it, and none of its
// first digits belong to the words before it.
func (s *scanner) startIsClear(c candidate) bool {
	if c.previous != nil && (!c.previousIsKnown || !areTwoNumbers(c.previous, c.number)) {
		return false
	}
	if c.isInternational() {
		return true
	}
	if s.explainsLetters(c.number) {
		return false
	}
	for i := 1; i < len(c.number); i++ {
		if head, rest := c.number[:i], c.number[i:]; rest[0].joint == spaceJoint && rest.isLong() && s.mayStandAlone(head, rest, c.cue) {
			return false
		}
	}
	return true
}

// explainsLetters reports whether n gives the digits for the end of a spelt
// number, as in "1-800-CALL-FBI (225-5324)".
func (s *scanner) explainsLetters(n number) bool {
	const longest = len("1 (800) CALL-FBI (")
	if s.at(n.start()-1) != '(' || n.length() > minLongDigits+1 || n.isEmergency() {
		return false
	}
	start := s.skipBack(n.start(), func(r rune) bool { return isDigit(r) || unicode.IsUpper(r) || strings.ContainsRune(" -.()", r) })
	before := s.text[max(start, n.start()-longest):n.start()]
	return slices.ContainsFunc(before, isDigit) && slices.ContainsFunc(before, unicode.IsUpper)
}

// mayStandAlone reports whether head may be a number of its own before the phone
// number rest, as in "Sector 3 0800 1351".
func (s *scanner) mayStandAlone(head, rest number, c cue) bool {
	digits := head.digits()
	switch {
	case (digits == "1" || digits == "8") && rest.length() == 10 && !rest.hasPrefix(): // trunk prefixes
		return false
	case rest.isNorthAmerican(), head.isEmergency():
		return true
	case rest.hasPrefix():
		return !head.hasPrefix() && digits != "8" || len(digits) == 2
	case head.hasPrefix(), c == adjacentCue, rest.length()+len(digits) == 10 && len(digits) == 3 && head[0].bracketed:
		return false
	case isYear(digits), len(digits) == 1, rest.length() > usualDigits:
		return true
	}
	return len(head) == 1 && !head[0].bracketed && !s.isIntroduced(head.start()) &&
		!slices.Concat(head, rest).isNorthAmerican()
}

// endIsClear reports whether nothing after c belongs to it, and none of its last
// digits belong to what follows.
func (s *scanner) endIsClear(c candidate) bool {
	switch {
	case c.last().digits == "24" && len(c.number) > 1 && s.wordFollows(c.end()): // hours, in any language
		return false
	case c.isComplete():
		return c.next == nil || c.isNorthAmerican() || c.next[0].meaning != unknown || areTwoNumbers(c.number, c.next)
	case c.next == nil:
		return !s.wordsGoOn(c) && !c.endsInOtherNumber(s.wordFollows(c.end()))
	case c.endsInOtherNumber(true):
		return false
	}
	next := c.next[0]
	switch {
	case next.meaning == timeOrDate, next.joint == bracketJoint && c.isLong():
		return true
	case c.isEmergency() && (c.cue == adjacentCue || next.joint == lineJoint || next.meaning == timeByUnit):
		return true
	case next.meaning == timeByUnit: // in "030 1234 12 am Montag" it is not one
		if next.joint.isWide() {
			return !c.isAreaCode()
		}
		couldBePair := len(next.digits) == 2 && len(c.last().digits) == 2
		return !couldBePair && (c.significant() >= usualDigits || next.digits == "24")
	}
	return areTwoNumbers(c.number, c.next) && (c.isLong() || c.isEmergency() || !c.next.isLong())
}

// endsInOtherNumber reports whether the end of n may be a number of its own: opening
// hours, an emergency number or, if more follows, a count in a unit that is not known.
func (n number) endsInOtherNumber(moreFollows bool) bool {
	if len(n) < 2 || n.isEmergency() {
		return false
	}
	rest, last := n[:len(n)-1], n.last()
	isHour := func(g group) bool { return inRange(g.digits, 0, 24) }
	switch {
	case last.joint == hyphenJoint && len(rest) > 1 && rest.last().joint == spaceJoint && isHour(rest.last()) && isHour(last):
		return true // 0800 1351 9-17
	case last.digits == "24" && moreFollows:
		return true
	case last.joint != spaceJoint, len(last.digits) > 3:
		return false
	case n[len(n)-1:].isEmergency() && last.digits != "000" && rest.significant() >= minLongDigits:
		return true
	case !moreFollows, len(last.digits) > 1 && last.digits[0] == '0':
		return false
	}
	isShorter := len(last.digits) < len(rest.last().digits)
	switch significant := rest.significant(); {
	case len(last.digits) == 1, significant >= usualDigits:
		return true
	case rest.last().joint == hyphenJoint && significant >= minLongDigits: // but for pairs, as in "13-33 33"
		return len(last.digits) != 2 || isShorter || isHour(last)
	case len(last.digits) == 2:
		return isShorter || isHour(last) && significant >= usualDigits-1
	default:
		return significant >= minLongDigits && (isShorter || strings.HasSuffix(last.digits, "0"))
	}
}

// wordsGoOn reports whether the letters after c make it a quantity or part of a
// code, or spell the rest of it, as in 1-800-THE-LOST.
func (s *scanner) wordsGoOn(c candidate) bool {
	end := c.end()
	word, _ := s.wordAfter(end)
	switch {
	case s.unitAt(end, timeWords, timeSigns), s.unitAt(end, unitWords, unitSigns):
		return true
	case isWordPart(s.at(end)):
		return !c.isLong() || !inWordList(extensionWords, word)
	case c.isEmergency(), c.significant() >= usualDigits, !isWordPart(s.at(end + 1)):
		return false
	case s.at(end) == '-', s.at(end) == '_':
		return true
	case c.length() > minLongDigits || !s.isCapitals(end+1, s.skip(end+1, isLetter)):
		return false
	}
	// Where all is in capitals, they say nothing about a short code.
	_, start := s.wordBefore(c.start())
	return len(c.number) > 1 || !s.isCapitals(start, s.skip(start, isLetter))
}
