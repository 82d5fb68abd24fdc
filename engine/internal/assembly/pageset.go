package assembly

import (
	"slices"

	"cbd/engine/internal/moment"
	"cbd/engine/internal/warning"
)

// A pageSet is some of the pages of one text. The zero value is empty.
type pageSet struct {
	id warning.RecordID
	// pages and digests have an element for each page number. A digest of 0 marks a gap.
	pages   []heardPage
	digests warning.Digests
}

func (s *pageSet) isEmpty() bool {
	return !slices.ContainsFunc(s.digests, func(d warning.Digest) bool { return d != 0 })
}

func (s *pageSet) contradicts(other warning.Digests) bool {
	return s.digests != nil && s.digests.Contradicts(other)
}

// add puts in a page that does not contradict the set, and reports whether it is new.
func (s *pageSet) add(p heardPage) bool {
	if s.pages == nil {
		s.pages, s.digests = make([]heardPage, p.page.Total), make(warning.Digests, p.page.Total)
	}
	i := p.page.Number - 1
	isNew := s.digests[i] == 0
	if !isNew {
		p.firstPass = s.pages[i].firstPass
	}
	s.pages[i], s.digests[i] = p, p.digest
	return isNew
}

// addRun puts in the pages of a run, and reports whether any of them is new.
func (s *pageSet) addRun(r *run) (grown bool) {
	for i, digest := range r.digests {
		if digest != 0 && s.add(r.pages[i]) {
			grown = true
		}
	}
	return grown
}

// fillFrom takes from other the pages that s lacks.
func (s *pageSet) fillFrom(other *pageSet) {
	for i, digest := range other.digests {
		if digest != 0 && s.digests[i] == 0 {
			s.add(other.pages[i])
		}
	}
}

// where returns a new set of the pages that keep picks.
func (s *pageSet) where(keep func(*heardPage) bool) (kept pageSet) {
	for i, digest := range s.digests {
		if digest != 0 && keep(&s.pages[i]) {
			kept.add(s.pages[i])
		}
	}
	return kept
}

// expire drops the pages that are too old to join one heard at the given time.
func (s *pageSet) expire(now moment.Time) {
	for i := range s.digests {
		if !moment.Within(now, s.pages[i].last, warning.JoinTime) {
			s.digests[i] = 0
		}
	}
}

// allIn reports whether the set is whole, and every page was heard in the given pass.
func (s *pageSet) allIn(p pass) bool {
	return s.digests.Whole() && !slices.ContainsFunc(s.pages, func(heard heardPage) bool { return heard.lastPass != p })
}

// hasPageIn reports whether any page was last heard in the given pass.
func (s *pageSet) hasPageIn(p pass) bool {
	for i, digest := range s.digests {
		if digest != 0 && s.pages[i].lastPass == p {
			return true
		}
	}
	return false
}

// lastPassAgainst returns the last pass that had a page which other contradicts.
func (s *pageSet) lastPassAgainst(other warning.Digests) (last pass) {
	for i, digest := range s.digests {
		if digest != 0 && other[i] != 0 && other[i] != digest {
			last = max(last, s.pages[i].lastPass)
		}
	}
	return last
}

// oldest returns when the page that has gone unheard for longest last came.
func (s *pageSet) oldest() (oldest moment.Time) {
	for i, digest := range s.digests {
		if last := s.pages[i].last; digest != 0 && (oldest == moment.Time{} || last.Wall < oldest.Wall) {
			oldest = last
		}
	}
	return oldest
}

func (s *pageSet) text(h warning.Heading, heard moment.Time) warning.Text {
	t := warning.Text{Heading: h, Digests: slices.Clone(s.digests), Heard: heard}
	for i, digest := range s.digests {
		if digest != 0 {
			t.Pages = append(t.Pages, s.pages[i].page)
		}
	}
	return t
}
