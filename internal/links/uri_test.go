package links

import "testing"

func TestX4NoLinkBecomesAnOptionAFileOrAnotherScheme(t *testing.T) {
	for _, c := range []struct {
		uri          func(string) (string, error)
		target, want string
	}{
		{WebURI, "HTTP://example.org/x", "http://example.org/x"},
		{WebURI, "www.example.org:8443/a", "https://www.example.org:8443/a"},
		{WebURI, "example.org/?to=http://a.example", "https://example.org/?to=http://a.example"},
		{WebURI, "--manual", "https://--manual"},
		{WebURI, "/etc/hosts", ""},
		{WebURI, "file:///etc/passwd", ""},
		{WebURI, "data:text/html,x", ""},
		{WebURI, "javascript:alert(1)", ""},
		{WebURI, "javascript://example.org/%0aalert(1)", ""},
		{WebURI, "https://bank.example@example.org/", ""},
		{WebURI, "example.org/a --b", ""},
		{CallURI, "+3112345678", "tel:+3112345678"},
		{CallURI, "112?body=1", ""},
		{CallURI, "*100#", ""},
		{CallURI, "", ""},
		{TextURI, "+3112345678", "sms:+3112345678"},
		{DialURI, "*#06#", "tel:*%2306%23"},
	} {
		if got, err := c.uri(c.target); got != c.want || (err != nil) != (c.want == "") {
			t.Errorf("%q gives %q (%v), want %q", c.target, got, err, c.want)
		}
	}
}
