package agent

import (
	"testing"

	"cbd/engine"
)

func TestX4NoLinkBecomesAnOptionAFileOrAnotherScheme(t *testing.T) {
	for link, want := range map[engine.Link]string{
		{Kind: engine.LinkURL, Target: "HTTP://example.org/x"}: "http://example.org/x",
		{Kind: engine.LinkURL, Target: "example.org"}:          "https://example.org",
		{Kind: engine.LinkURL, Target: "--manual"}:             "https://--manual",
		{Kind: engine.LinkURL, Target: "/etc/hosts"}:           "",
		{Kind: engine.LinkURL, Target: "javascript:alert(1)"}:  "",
		{Kind: engine.LinkURL, Target: "example.org/a --b"}:    "",
		{Kind: engine.LinkUSSD, Target: "*#06#"}:               "tel:*%2306%23",
		{Kind: engine.LinkPhone, Target: "112?body=1"}:         "",
		{}: "",
	} {
		if got, err := uriFor(link, actOpen); got != want || (err != nil) != (want == "") {
			t.Errorf("%v gives %q (%v), want %q", link, got, err, want)
		}
	}
}
