package links

import (
	"strconv"
	"strings"
)

// A joint is what stands between two groups of digits.
type joint uint8

// The joints up to commaJoint are narrow: they stand inside one number. The rest
// are wide: they may stand inside a number or between two.
const (
	noJoint      joint = iota // before the first group
	spaceJoint                // one space, or the bracket of an area code
	hyphenJoint               // 555-0143
	dotJoint                  // 555.0143
	commaJoint                // 1,000 or 9,99
	slashJoint                // with or without spaces
	dashJoint                 // a hyphen with a space beside it
	bracketJoint              // a closing bracket alone, as in Korea's 02)123-4567
	lineJoint                 // a line break
	otherJoint                // several spaces, or any other sign
)

func (j joint) isWide() bool { return j > commaJoint }

// A meaning is what a group is known to be, other than part of a phone number.
type meaning uint8

const (
	unknown meaning = iota
	// timeOrDate is a time or date by its form, such as 12:00, or the number of a list's item.
	timeOrDate
	// timeByUnit is a time by the word after it, such as "8 am" or "24 hours".
	timeByUnit
)

// A group is some digits in a row, or a whole time or date.
type group struct {
	digits     string
	start, end int // they include a plus sign and brackets
	joint      joint
	meaning    meaning
	plus       bool
	bracketed  bool
}

func (g group) value() int {
	value, _ := strconv.Atoi(g.digits) // the largest int if there are too many
	return value
}

// startsNumber reports whether digits start at i, perhaps after a bracket or plus sign.
func (s *scanner) startsNumber(i int) bool {
	if s.at(i) == '+' {
		return isDigit(s.at(i+1)) || s.at(i+1) == ' ' && isDigit(s.at(i+2)) || s.areaCodeEnd(i+1) > 0
	}
	return isDigit(s.at(i)) || s.areaCodeEnd(i) > 0
}

// areaCodeEnd returns the place of the bracket that closes the one at i, if they
// hold a few digits and more digits follow, as in "(0 22 41) 13". Otherwise it returns 0.
func (s *scanner) areaCodeEnd(i int) int {
	const longest = 10 // characters
	if s.at(i) != '(' && s.at(i) != '[' {
		return 0
	}
	first := i + 1
	if s.at(first) == '+' {
		first++
	}
	end := s.skip(first, oneOf("0123456789 -"))
	if notDigit(s.at(first)) || end-i > longest || s.at(end) != ')' && s.at(end) != ']' {
		return 0
	}
	if next := s.skip(end+1, oneOf(" -.")); s.has(end, "). ") || next-end > len(") - ") || notDigit(s.at(next)) && s.at(next) != '(' {
		return 0
	}
	return end
}

// readRun returns the groups from start on that no word or end of a sentence divides.
func (s *scanner) readRun(start int) number {
	run := make(number, 0, 4)
	for next, before := start, noJoint; ; {
		g := s.readGroup(next, before)
		run = append(run, g)
		if next, before = s.readJoint(g); before == noJoint {
			return run
		}
	}
}

func (s *scanner) readGroup(start int, before joint) group {
	g := group{start: start, joint: before}
	i := start
	if s.at(i) == '+' {
		g.plus, i = true, s.skip(i+1, oneOf(" "))
	}
	if end := s.areaCodeEnd(i); end > 0 {
		inside := string(s.text[i+1 : end])
		g.digits = strings.Join(strings.FieldsFunc(inside, notDigit), "")
		g.plus, g.bracketed, g.end = g.plus || inside[0] == '+', true, end+1
		return g
	}
	if !g.plus && (before <= spaceJoint || before.isWide()) {
		if g.meaning, g.end = s.readTime(i, before); g.meaning != unknown {
			g.digits = string(s.text[i:s.skip(i, isDigit)])
			return g
		}
	}
	g.end = s.skip(i, isDigit)
	g.digits = string(s.text[i:g.end])
	return g
}

// readJoint returns what follows g and where the next group starts, or noJoint
// if the run ends with g.
func (s *scanner) readJoint(g group) (next int, j joint) {
	const widest = 8 // characters
	for next = g.end; notDigit(s.at(next)) && s.areaCodeEnd(next) == 0; next++ {
		if r := s.at(next); r == 0 || r == '+' || isLetter(r) || next-g.end == widest {
			return 0, noJoint
		}
	}
	if s.at(next+1) == '+' && notDigit(s.at(next)) {
		return 0, noJoint // "(+49)" starts a number of its own
	}
	between := string(s.text[g.end:next])
	switch sign := strings.Trim(between, " \t"); {
	case between == "", between == " ", g.bracketed && (sign == "-" || sign == "."):
		return next, spaceJoint
	case between == "-":
		return next, hyphenJoint
	case between == ".":
		return next, dotJoint
	case between == "," && s.isDecimalComma(g, next):
		return next, commaJoint
	case sign == "/":
		return next, slashJoint
	case sign == "-":
		return next, dashJoint
	case sign == ")":
		return next, bracketJoint
	case strings.ContainsAny(sign, ".,;:!?(*#。…"), strings.Count(sign, "\n") > 1:
		return 0, noJoint
	case strings.ContainsAny(sign, "\r\n"):
		return next, lineJoint
	}
	return next, otherJoint
}

// isDecimalComma tells "9,99" and "1,000" from a list that has no spaces.
func (s *scanner) isDecimalComma(before group, next int) bool {
	after := s.skip(next, isDigit) - next
	return after < 3 || before.joint != hyphenJoint && (len(before.digits) <= 2 || len(before.digits) == 3 && after == 3)
}
