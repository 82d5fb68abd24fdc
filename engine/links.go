package engine

import "cbd/internal/links"

// findLinks returns the phone numbers, URLs and USSD strings in text (X4).
func findLinks(text string) []links.Link { return links.Find(text) }

// mergeLinks adds the targets of a WML message to the links found in its text.
func mergeLinks(found []links.Link, urls []string) []Link {
	var all []Link
	for _, link := range links.Merge(found, urls) {
		all = append(all, Link{LinkKind(link.Kind), link.Target})
	}
	return all
}
