package links

import (
	"strings"
	"unicode"
)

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
