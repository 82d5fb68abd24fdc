package links

import (
	"slices"
	"strconv"
	"strings"
)

// readTime returns the meaning and the end of a time or date that starts at i.
func (s *scanner) readTime(i int, before joint) (meaning, int) {
	first := s.skip(i, isDigit)
	if first-i > len("2024") {
		return unknown, 0
	}
	const longest = len("2024-01-31T12:00:00-2024-01-31T12:00:00")
	end := first
	for strings.ContainsRune("-./:T", s.at(end)) && isDigit(s.at(end+1)) && end-i < longest {
		end = s.skip(end+1, isDigit)
	}
	token := string(s.text[i:end])
	isItem := before == lineJoint && first-i <= 2 && (s.has(first, ". ") || s.has(first, ") "))
	if isItem || isTimeOrDate(token, before == noJoint) {
		return timeOrDate, end
	}
	if end := s.hoursEnd(i); end > i && s.unitAt(s.skip(end, oneOf("-")), timeWords, timeSigns) { // also "24-hour"
		return timeByUnit, end
	}
	return unknown, 0
}

// isTimeOrDate reports whether a token starts with one. After other digits,
// "12-05-24" could be the rest of a phone number, so it counts only at the start.
func isTimeOrDate(token string, startsRun bool) bool {
	if !strings.ContainsFunc(token, notDigit) {
		return false
	}
	fields := strings.FieldsFunc(token, notDigit)
	switch {
	case token[len(fields[0])] == ':':
		return inRange(fields[0], 0, 24) && len(fields[1]) == 2
	case inWordList(" 24/7 24/24 7/7 7/24 24/7/365 ", token):
		return true
	}
	return isDate(fields) && (startsRun || strings.Contains(token, "/") || slices.ContainsFunc(fields, isYear))
}

// hoursEnd returns the end of what could be hours at i, such as "8", "8.30",
// "8 - 20" or "365", or i if there is none.
func (s *scanner) hoursEnd(i int) int {
	end := s.hourEnd(i)
	if dash := s.skip(end, oneOf(" ")); end > i && (s.at(dash) == '-' || s.at(dash) == '~') {
		second := s.skip(dash+1, oneOf(" "))
		if secondEnd := s.hourEnd(second); secondEnd > second {
			return secondEnd
		}
	}
	return end
}

func (s *scanner) hourEnd(i int) int {
	end := s.skip(i, isDigit)
	if digits := string(s.text[i:end]); !inRange(digits, 1, 24) && digits != "365" {
		return i
	}
	if s.at(end) == '.' && s.skip(end+1, isDigit) == end+len(".30") {
		return end + len(".30")
	}
	return end
}

// inRange reports whether digits are one or two, with a value from least to most.
func inRange(digits string, least, most int) bool {
	if digits == "" || len(digits) > 2 {
		return false
	}
	n, _ := strconv.Atoi(digits)
	return n >= least && n <= most
}

func isDate(fields []string) bool {
	dayAndMonth := func(a, b string) bool {
		return inRange(a, 1, 31) && inRange(b, 1, 12) || inRange(a, 1, 12) && inRange(b, 1, 31)
	}
	if len(fields) < 3 {
		return false
	}
	return isYear(fields[0]) && dayAndMonth(fields[1], fields[2]) ||
		dayAndMonth(fields[0], fields[1]) && (isYear(fields[2]) || len(fields) == 3 && len(fields[2]) == 2)
}

func isYear(digits string) bool {
	return len(digits) == 4 && (digits[:2] == "19" || digits[:2] == "20")
}

// isRoundTime reports whether digits are like "0800" or "930".
func isRoundTime(digits string) bool {
	minutes := len(digits) - 2
	return minutes > 0 && inRange(digits[:minutes], 0, 24) && inWordList(" 00 15 30 45 59 ", digits[minutes:])
}
