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
	if s.latest == nil || n.start()-s.latest.end() > 2*reach || !n.isLong() && s.latest.isLong() && n.length() != 3 {
		return false
	}
	between := strings.Trim(s.lower(s.latest.end(), n.start()), " ,;()\r\n")
	if inWordList(orWords, between) {
		return true
	}
	next, _ := s.wordAfter(n.end())
	return (between == "" || inWordList(andWords, between)) &&
		(n.isLong() || next == "" || inWordList(orWords, next) || inWordList(andWords, next))
}

// signEndsAt reports whether one of dialSigns directly precedes the number at i.
func (s *scanner) signEndsAt(i int) bool {
	i = s.skipBack(i, oneOf(" :(は\ufe0f"))
	return s.at(i-1) > unicode.MaxASCII && endsInAnyOf(s.lower(i-reach, i), dialSigns)
}

// isLabelled reports whether what stands beside n makes it a price, a place, a
// reference or part of a code.
func (s *scanner) isLabelled(n number) bool {
	i := n.start()
	before, after := s.at(i-1), s.at(n.end())
	if !n.isLong() && (before == '#' || (before == '*') != (after == '*') || after == '#') {
		return true // Short codes such as *123 and #7119 are not dialled without their sign.
	}
	word, _ := s.labelBefore(i)
	switch {
	case isDialWord(word):
		return false
	case strings.ContainsRune("#〒№§", before), unicode.Is(unicode.Sc, before), inWordList(labelWords, word),
		before == ' ' && unicode.Is(unicode.Sc, s.at(i-2)) && notDigit(s.at(i-3)) && notDigit(s.at(i-4)):
		return true
	case isWordPart(before) && s.at(i) != '(', strings.ContainsRune("-/_=", before) && isWordPart(s.at(i-2)) && notDigit(s.at(i-2)):
		return true
	case before == '/' && s.at(i-2) == '.': // a path, or a row of signs
		return true
	case n.isLong():
		return false
	}
	word, _ = s.labelBefore(s.listStart(i))
	return inWordList(placeWords, word) || inWordList(extensionWords, word) || endsInAnyOf(word, placeEndings)
}

// listStart returns where the list of short numbers starts that the one at i is
// in: at 110 for any number of "zones 110, 111 and 112".
func (s *scanner) listStart(i int) int {
	const mostItems = 20
	for range mostItems {
		end := s.skipBack(i, oneOf(" ,/-&"))
		if word, start := s.wordBefore(i); isListWord(word) {
			end = s.skipBack(start, oneOf(" ,"))
		}
		start := s.skipBack(end, isDigit)
		if start == end {
			break
		}
		i = start
	}
	return i
}

func isListWord(word string) bool { return inWordList(orWords, word) || inWordList(andWords, word) }

// isInSeries reports whether n is listed with a number that is no phone number, or
// joined to any by "and" or "to". Places and quantities are listed like that.
func (s *scanner) isInSeries(n number) bool {
	isOther := func(start, end int, word string) bool {
		neighbour := number{{digits: string(s.text[start:end])}}
		return end-start == 3 && neighbour[0].digits[0] == n[0].digits[0] && (inWordList(andWords, word) || !neighbour.isEmergency())
	}
	word, start := s.wordBefore(n.start())
	if !isListWord(word) {
		start = n.start()
	}
	end := s.skipBack(start, oneOf(" ,/"))
	if isOther(s.skipBack(end, isDigit), end, word) {
		return true
	}
	if word, end = s.wordAfter(n.end()); !isListWord(word) {
		end = n.end()
	}
	start = s.skip(end, oneOf(" ,/"))
	return isOther(start, s.skip(start, isDigit), word)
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

// isHouseNumber reports whether a street follows, as in "112 Old Mill Road".
func (s *scanner) isHouseNumber(n number) bool {
	for end, i := n.end(), 0; i < 3; i++ {
		start := s.skip(end, oneOf(" "))
		var word string
		if word, end = s.wordAfter(end); inWordList(streetWords, word) {
			return true
		}
		if !unicode.IsUpper(s.at(start)) || inWordList(introducingWords, word) {
			break
		}
	}
	return false
}

// unitAt reports whether one of the words or signs follows the number that ends at i.
func (s *scanner) unitAt(i int, words, signs string) bool {
	word, _ := s.wordAfter(i)
	if s.at(i) == ' ' {
		i++
	}
	if r := s.at(i); unicode.Is(unicode.Sc, r) {
		return words == unitWords && notDigit(s.at(i+1)) // In "112 €5" the sign belongs to the next number.
	} else if r > unicode.MaxASCII || r == '%' {
		for sign := range strings.FieldsSeq(signs) {
			if s.has(i, sign) {
				return true
			}
		}
	}
	return inWordList(words, word)
}

// wordFollows reports whether the sentence goes on with a word after i.
func (s *scanner) wordFollows(i int) bool { return isLetter(s.at(s.skip(i, oneOf(" ")))) }

// wordAfter returns, in lower case, the word that follows i on its line, and its end.
func (s *scanner) wordAfter(i int) (word string, end int) {
	start := s.skip(i, oneOf(" '’"))
	end = s.skip(start, isLetter)
	return s.lower(start, end), end
}

// wordBefore returns the last word before i and its start. It returns no word if
// anything but spaces and light punctuation lies between.
func (s *scanner) wordBefore(i int) (word string, start int) {
	i = s.skipBack(i, func(r rune) bool {
		return strings.ContainsRune(" \t\r\n:#(-=*\"«“„°", r) || unicode.Is(unicode.Cf, r)
	})
	abbreviated := s.at(i-1) == '.'
	if abbreviated {
		i--
	}
	start = s.skipBack(i, isLetter)
	if abbreviated && i-start > 3 {
		return "", i + 1 // the end of a sentence
	}
	return s.lower(start, i), start
}

// labelBefore is like wordBefore, but passes over a word such as "number".
func (s *scanner) labelBefore(i int) (word string, start int) {
	if word, start = s.wordBefore(i); inWordList(numberWords, word) {
		return s.wordBefore(start)
	}
	return word, start
}

// isCapitals reports whether two or more capitals, and nothing else, lie from start to end.
func (s *scanner) isCapitals(start, end int) bool {
	return end-start >= 2 && s.skip(start, unicode.IsUpper) >= end
}

func endsInAnyOf(word, endings string) bool {
	// Few words get past this, and it is much faster than the loop.
	const shortest = len("str")
	if len(word) < shortest || !strings.Contains(endings, word[len(word)-shortest:]) {
		return false
	}
	for ending := range strings.FieldsSeq(endings) {
		if strings.HasSuffix(word, ending) {
			return true
		}
	}
	return false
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
