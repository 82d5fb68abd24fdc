package links

import (
	"slices"
	"strings"
)

// scanPhones offers the phone numbers in the run that starts at start, and returns its end.
func (s *scanner) scanPhones(start int) int {
	run := s.readRun(start)
	numbers := divide(run)
	for i, n := range numbers {
		if !n.couldBeDialled() {
			continue
		}
		c := candidate{number: n}
		if i > 0 {
			c.previous = numbers[i-1]
			c.previousIsKnown = s.isAccountedFor(c.previous)
		}
		if i+1 < len(numbers) {
			c.next = numbers[i+1]
		}
		c.cue = s.cueFor(n)
		if target := s.dialString(c); target != "" && s.isWhole(c) && !s.isLabelled(n) {
			s.add(Link{Phone, target})
			s.latest = n
		}
	}
	return run.end()
}

// couldBeDialled rules out most numbers before the words around them are looked up.
func (n number) couldBeDialled() bool {
	length := n.length()
	return n[0].meaning == unknown && length <= len("00")+maxPhoneDigits && (length > 2 || inRange(n.digits(), 14, 19))
}

// isAccountedFor reports whether n is a time, was offered, or starts its run with
// nothing to suggest a phone number, as in "Zone 3 - 0800 1351".
func (s *scanner) isAccountedFor(n number) bool {
	return n[0].meaning != unknown || s.latest != nil && s.latest.start() == n.start() ||
		n[0].joint == noJoint && !n.hasPrefix() && s.cueFor(n) < serviceCue
}

func (s *scanner) isWhole(c candidate) bool {
	const joints = " -/()"
	return s.startIsClear(c) && s.endIsClear(c) && !s.touchesGap(c.start(), c.end(), joints) && !s.touchesGap(c.start(), c.end(), ".")
}

// dialString returns what to dial for c, or "" if it is no phone number.
func (s *scanner) dialString(c candidate) string {
	var ok bool
	switch {
	case c.has(commaJoint):
	case c.isInternational():
		return c.internationalString()
	case c.isEmergency():
		ok = s.isEmergencyCall(c)
	case c.isLong():
		ok = c.isFullNumber()
	default:
		ok = s.isShortCode(c)
	}
	if !ok {
		return ""
	}
	return c.digits()
}

// internationalString leaves out a trunk prefix in brackets, which is not dialled
// from abroad. It returns "" if n has too few or too many digits.
func (n number) internationalString() string {
	// In these countries the 0 is part of the number.
	const keepZero = " 39 225 229 241 242 378 501 "
	if len(n) > 2 && n[1].digits == "0" && n[1].bracketed && !inWordList(keepZero, strings.TrimLeft(n[0].digits, "0")) {
		n = slices.Concat(n[:1], n[2:])
	}
	prefix, digits := "+", n.digits()
	if !n[0].plus {
		prefix, digits = "00", digits[len("00"):]
	}
	code := countryCode(digits)
	switch national := digits[len(code):]; {
	case len(digits) < minLongDigits, len(digits) > maxPhoneDigits, digits[0] == '0', !n[0].plus && len(national) < minLongDigits:
		return ""
	case national[0] == '0' && !inWordList(keepZero, code), len(code) == 1 && len(national) != 10:
		return ""
	case len(n) == 2 && n.has(dotJoint) && len(national) < minLongDigits+1: // +52.520008 is a latitude
		return ""
	}
	return prefix + digits
}

func (s *scanner) isEmergencyCall(c candidate) bool {
	if c.cue >= serviceCue {
		return true
	}
	if s.isInSeries(c.number) || s.isHouseNumber(c.number) {
		return false
	}
	before, _ := s.wordBefore(c.start())
	alone := before == "" && !s.wordFollows(c.end())
	return inWordList(emergencyNumbers, c.digits()) || c.cue == nearCue && (s.isIntroduced(c.start()) || s.dialWordFollows(c.end())) ||
		alone || s.emergencyFollows(c.end())
}

// isShortCode is for a number of fewer than seven digits, which needs a cue.
func (s *scanner) isShortCode(c candidate) bool {
	digits := c.digits()
	isCity := len(digits) == 3 && digits[1:] == "11" // 211, 311 and their like, in North America
	switch {
	case c.shape() == "111":
		return isCity && c.has(hyphenJoint) && digits[0] >= '2'
	case len(c.number) > 1 && c.number[:1].isEmergency(): // a list or a range, as "112-113"
		return false
	case len(c.number) > 1 && (len(digits) < 5 || c.number[0].bracketed || c.has(dotJoint) || c.isRange() || c.has(hyphenJoint) && isDate(c.fields())):
		return false
	case inWordList(freePrefixes, digits), inWordList(freePrefixes, c.number[0].digits), strings.HasSuffix(digits, "000"):
		return false
	case digits[0] == '0':
		return c.cue >= serviceCue && inWordList(zeroCodes, digits)
	case len(digits) == 2:
		return c.cue >= serviceCue && (c.cue > serviceCue || !s.wordFollows(c.end()))
	case c.cue == adjacentCue:
		return true
	case isYear(digits), len(digits) == 4 && isRoundTime(digits):
		return false
	case c.cue == linkedCue:
		return len(digits) > 3 || isCity || digits[0] == '1' || digits[0] == '9'
	}
	return c.cue == serviceCue && digits[0] == '1' && !s.wordFollows(c.end())
}

// isFullNumber is for a national number of seven digits or more.
func (c candidate) isFullNumber() bool {
	digits := c.digits()
	most := 12
	if c.hasPrefix() && c.last().joint != spaceJoint {
		most++ // Argentina's mobiles, and German numbers with an extension
	}
	switch {
	case len(digits) > most, strings.HasSuffix(digits, "000000") && !c.hasPrefix(), !c.dotsFit():
		return false
	case c.isComplete():
		return true
	case isDate(c.fields()), len(digits) < 10 && c.number[0].digits == "1" && inWordList(freePrefixes, digits[:4]):
		return false
	case c.isRange():
		return c.cue == adjacentCue && c.number[0].digits == "0800"
	case c.cue >= linkedCue, c.cue == serviceCue && !c.isThousands():
		return true
	}
	return c.hasPhoneShape()
}

// dotsFit rules out decimals, versions and IP addresses.
func (c candidate) dotsFit() bool {
	if !c.has(dotJoint) || c.isNorthAmerican() {
		return true
	}
	shape := c.shape()
	switch {
	case c.has(hyphenJoint), slices.ContainsFunc(c.number[2:], func(g group) bool { return g.joint != dotJoint }),
		strings.Contains(shape[1:], "1"), c.number[1].joint == spaceJoint && !c.hasPrefix():
		return false
	case len(shape) == 2:
		return c.hasPrefix() && len(c.number[0].digits) > 1 && c.cue >= serviceCue
	}
	isAddress := len(shape) == 4 && !slices.ContainsFunc(c.number, func(g group) bool { return g.value() > 255 })
	return c.hasPrefix() || c.cue >= serviceCue && !isAddress && !c.isThousands()
}

// isRange reports whether n is like "2023-2024", "0800-1700" or "500-1000".
func (n number) isRange() bool {
	if len(n) != 2 {
		return false
	}
	from, to := n[0], n[1]
	isRound := func(g group) bool { return g.digits[0] != '0' && strings.HasSuffix(g.digits, "0") }
	return isYear(from.digits) && isYear(to.digits) || isRoundTime(from.digits) && isRoundTime(to.digits) ||
		to.joint == hyphenJoint && isRound(from) && isRound(to) && from.value() < to.value()
}

// isThousands reports whether n is like "12 500 300".
func (n number) isThousands() bool {
	shape := n.shape()
	if shape == "333" { // Spain and Poland write their numbers so
		return n.last().digits == "000"
	}
	return !n.hasPrefix() && !n[0].bracketed && len(shape) > 1 && shape[0] <= '3' && strings.Trim(shape[1:], "3") == ""
}

// hasPhoneShape reports whether a long number is a phone number by its form alone.
func (n number) hasPhoneShape() bool {
	digits, shape := n.digits(), n.shape()
	switch shape {
	case "34": // a local number, or a Japanese postcode, or a range
		return digits[0] >= '2' && digits[3:5] != "00" && digits[5:] != "00" && n.has(hyphenJoint)
	case "54", "53": // postcodes of the USA and Brazil
		return false
	case "9": // North America, written solid
		if national := strings.TrimPrefix(digits, "1"); len(national) == 10 && national[0] >= '2' && national[3] >= '2' {
			return true
		}
	}
	if digits[0] == '0' || n[0].bracketed && !isYear(n[0].digits) {
		return true
	}
	return len(shape) >= 3 && len(digits) >= 8 && !n.isThousands() && !isYear(n[0].digits) && !strings.Contains(shape[2:], "1") &&
		!n.isRising()
}

// isRising reports whether n is a list such as "101 102 103" or "10 12 14 16".
func (n number) isRising() bool {
	const closeBy = 5
	for i := 1; i < len(n); i++ {
		if step := n[i].value() - n[i-1].value(); step <= 0 || step > closeBy {
			return false
		}
	}
	return true
}
