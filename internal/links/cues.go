package links

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// A cue says how strongly the words around a number call it a phone number.
type cue uint8

const (
	noCue       cue = iota
	nearCue         // "police, as well as 110"
	serviceCue      // "Police: 101"
	linkedCue       // "call us free on 105"
	adjacentCue     // "call 105"
)

// reach is how many words away a cue may be, or characters in scripts without spaces.
const reach = 6

func (s *scanner) cueFor(n number) cue {
	word, start := s.labelBefore(n.start())
	switch {
	case isDialWord(word), s.signEndsAt(n.start()):
		return adjacentCue
	case s.continuesList(n):
		return linkedCue
	}
	found := noCue
	if inWordList(serviceWords, word) {
		found = serviceCue
	}
	for range reach {
		if word, start = s.wordBefore(start); isDialWord(word) {
			return s.cueOfDialWord(n, found)
		} else if inWordList(serviceWords, word) {
			found = max(found, nearCue)
		}
	}
	for end, i := n.end(), 0; i < reach/2; i++ {
		if word, end = s.wordAfter(end); isDialWord(word) && n.isLong() {
			return s.cueOfDialWord(n, found)
		} else if isDialWord(word) || inWordList(serviceWords, word) {
			found = max(found, nearCue)
		}
	}
	if around := s.lower(n.start()-reach, n.end()+reach); hasDialSign(around) || s.at(n.end()) == '番' {
		if n.isLong() {
			return linkedCue
		}
		return max(found, nearCue)
	}
	return found
}

// cueOfDialWord is for a number with a word such as "call" a few words away.
func (s *scanner) cueOfDialWord(n number, found cue) cue {
	if found == serviceCue || s.isIntroduced(n.start()) {
		return linkedCue
	}
	return nearCue
}

func isDialWord(word string) bool {
	return inWordList(dialWords, word) || endsInAnyOf(word, dialEndings)
}

// isIntroduced reports whether the number at i follows punctuation or a word such
// as "on", and so cannot be the number of a thing, as in "sector 3".
func (s *scanner) isIntroduced(i int) bool {
	word, _ := s.wordBefore(i)
	return !isLetter(s.at(s.skipBack(i, oneOf(" "))-1)) || inWordList(introducingWords, word) ||
		inWordList(numberWords, word) || inWordList(orWords, word) || inWordList(serviceWords, word)
}

// continuesList reports whether only "or", "and" or a comma lies between the
// latest phone number and n. A few digits after a full number may be another
// ending for it, as in "0800 1351 or 1352", and are no number of their own.
func (s *scanner) continuesList(n number) bool {
	if s.latest == nil || !n.isLong() && s.latest.isLong() && n.length() != 3 {
		return false
	}
	end := s.latest.end()
	if s.has(end, " (") { // "199 (civil defence) or 193"
		end = min(s.skip(end+len(" ("), func(r rune) bool { return r == ' ' || isLetter(r) }), n.start())
		if s.at(end) != ')' {
			end = s.latest.end()
		}
	}
	if n.start()-end > 2*reach {
		return false
	}
	between := strings.Trim(s.lower(end, n.start()), " ,;()\r\n")
	if inWordList(orWords, between) {
		return true
	}
	next, _ := s.wordAfter(n.end())
	return (between == "" || inWordList(andWords, between)) &&
		(n.isLong() || n.isEmergency() || next == "" || inWordList(orWords, next) || inWordList(andWords, next))
}

// signEndsAt reports whether one of dialSigns directly precedes the number at i.
func (s *scanner) signEndsAt(i int) bool {
	i = s.skipBack(i, oneOf(" :(は\ufe0f"))
	return s.at(i-1) > unicode.MaxASCII && endsInAnyOf(s.lower(i-reach, i), dialSigns)
}

// dialWordFollows reports whether the verb comes after the number that ends at i,
// as in "110 anrufen" and "119로 신고".
func (s *scanner) dialWordFollows(i int) bool {
	word, end := s.wordAfter(i)
	second, _ := s.wordAfter(end)
	return isDialWord(word) || isDialWord(second) || s.at(i) == '番' || hasDialSign(s.lower(i, i+reach))
}

// emergencyFollows reports whether the text goes on at i as in "110 or 112".
func (s *scanner) emergencyFollows(i int) bool {
	if word, end := s.wordAfter(i); inWordList(orWords, word) {
		i = end
	}
	i = s.skip(i, oneOf(" /"))
	return inWordList(emergencyNumbers, s.lower(i, s.skip(i, isDigit)))
}

func hasDialSign(text string) bool {
	if utf8.RuneCountInString(text) == len(text) {
		return false // None is ASCII.
	}
	for sign := range strings.FieldsSeq(dialSigns) {
		if strings.Contains(text, sign) {
			return true
		}
	}
	return false
}
