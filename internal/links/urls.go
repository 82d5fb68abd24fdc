package links

import (
	"slices"
	"strings"
	"unicode"

	"mvdan.cc/xurls/v2"
)

const (
	// urlPunctuation belongs to the sentence when it ends a URL.
	urlPunctuation = ".,;:!?'*()"
	// unsafeSchemes need no "//", and nothing inside such a URL is offered.
	unsafeSchemes = " javascript vbscript data file blob "
	commonDomains = " com org net gov edu mil int "
	// wordDomains are countries' domains that can start a sentence in English.
	wordDomains = " am as at by do in is it me my no so to us "
)

// scanURL takes a URL, a bare domain or an e-mail address, which is no link,
// and returns its end. It returns i if none starts there.
func (s *scanner) scanURL(i int) int {
	if !s.mayHaveURL || !isWordPart(s.text[i]) {
		return i
	}
	if r := s.text[i]; (r == 'h' || r == 'H') && (s.lower(i, i+7) == "http://" || s.lower(i, i+8) == "https://") {
		host := s.skip(i, func(r rune) bool { return r != '/' }) + len("//")
		if !isWordPart(s.at(host)) {
			return host
		}
		return s.addURL(i, s.pathEnd(host))
	}
	if before := s.at(i - 1); isWordPart(before) || (before == '-' || before == '.') && isWordPart(s.at(i-2)) {
		return i
	}
	name := s.nameEnd(i)
	switch after := s.at(name); {
	case after == '@' && isWordPart(s.at(name+1)):
		return s.nameEnd(name + 1)
	case after != ':', strings.Contains(s.lower(i, name), "http"):
	case s.lower(name, name+3) == "://", inWordList(unsafeSchemes, s.lower(i, name)) && s.lower(name+1, name+5) != "http":
		return s.skip(name, func(r rune) bool { return !unicode.IsSpace(r) })
	}
	return s.scanDomain(i, name)
}

// nameEnd returns the end of the words joined by dots or hyphens that start at i.
func (s *scanner) nameEnd(i int) int {
	for {
		i = s.skip(i, isWordPart)
		next := s.skip(i, func(r rune) bool { return r == '-' })
		if next == i && s.at(i) == '.' {
			next++
		}
		if !isWordPart(s.at(next)) {
			return i
		}
		i = next
	}
}

// scanDomain takes the longest domain that starts the name from start to end.
func (s *scanner) scanDomain(start, end int) int {
	certain := s.at(end) == '/' || s.at(start+3) == '.' && s.lower(start, start+3) == "www"
	for dot := end - 1; dot > start; dot-- {
		if s.text[dot] != '.' {
			continue
		}
		if isTopLevelDomain(string(s.written[dot+1:end]), certain) && !isVersion(s.lower(start, dot)) {
			if s.at(end) == ':' && isDigit(s.at(end+1)) {
				end = s.skip(end+1, isDigit)
			}
			if s.at(end) == '/' || s.at(end) == '?' && isWordPart(s.at(end+1)) {
				end = s.pathEnd(end)
			}
			return s.addURL(start, end)
		}
		end = dot
	}
	return start
}

// isVersion reports whether name is like "5.1.5". A number alone, as in 112.be, is not.
func isVersion(name string) bool {
	return strings.Contains(name, ".") && strings.Trim(name, ".0123456789") == ""
}

// isTopLevelDomain also tells a domain from a word after a full stop with no
// space, as in "Leave.It is" or "STAY IN.DO NOT", unless a URL is certain.
func isTopLevelDomain(label string, certain bool) bool {
	lower := strings.ToLower(label)
	if _, known := slices.BinarySearch(xurls.TLDs, lower); !known {
		return strings.HasPrefix(lower, "xn--")
	}
	country := len([]rune(lower)) == 2 && !inWordList(wordDomains, lower)
	return label == lower || inWordList(commonDomains, lower) || label == strings.ToUpper(label) && (certain || country)
}

// pathEnd returns where a URL that goes on at i ends.
func (s *scanner) pathEnd(i int) int {
	end, depth := i, 0
	for ; i < len(s.text); i++ {
		r := s.written[i]
		if r != s.text[i] || !isWordPart(r) && !strings.ContainsRune("-_~/#@$&+=%"+urlPunctuation, r) || r == ')' && depth == 0 {
			break
		}
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
			end = i + 1
		case !strings.ContainsRune(urlPunctuation, r):
			end = i + 1
		}
	}
	return end
}

func (s *scanner) addURL(start, end int) int {
	if !s.touchesGap(start, end, urlPunctuation+"-") {
		s.add(Link{URL, string(s.text[start:end])})
	}
	return end
}
