package menu

import (
	"strings"
	"testing"

	"cbd/engine"
	"cbd/internal/client/words"
)

func TestX4OnlySafeSchemesBecomeLinks(t *testing.T) {
	for _, c := range []struct {
		kind         engine.LinkKind
		target, want string
	}{
		{engine.LinkPhone, "+3112345678", "tel:+3112345678 sms:+3112345678"},
		{engine.LinkPhone, "112?body=1", ""},
		{engine.LinkUSSD, "*100#", "tel:*100%23"},
		{engine.LinkURL, "www.example.org:8443/a", "https://www.example.org:8443/a"},
		{engine.LinkURL, "HTTP://example.org/?a=b", "http://example.org/?a=b"},
		{engine.LinkURL, "javascript:alert(1)", ""},
		{engine.LinkURL, "javascript://example.org/%0aalert(1)", ""},
		{engine.LinkURL, "data:text/html,x", ""},
		{engine.LinkURL, "file:///etc/passwd", ""},
		{engine.LinkURL, "https://bank.example@example.org/", ""},
		{"email", "a@example.org", ""},
	} {
		var got []string
		for _, u := range usesOf(words.For("en"), engine.Link{Kind: c.kind, Target: c.target}) {
			got = append(got, u.href)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%q gives %q, want %q", c.target, got, c.want)
		}
	}
}
