package links

import (
	"strings"
	"unicode"
)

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
