package links

import (
	"fmt"
	"net/url"
	"strings"
	"unicode"
)

// Each function in this file returns a URI with the scheme tel, sms, http or https,
// so text from the air can become neither an option, a file nor another handler.

// WebURI returns the URI that opens a web address. It refuses a user name before
// the host, which serves only to disguise the host.
func WebURI(target string) (string, error) {
	whole := target
	if scheme, _, found := strings.Cut(target, "://"); !found || strings.ContainsAny(scheme, "/?#") {
		whole = "https://" + target
	}
	address, err := url.Parse(whole)
	if err != nil || address.Scheme != "http" && address.Scheme != "https" ||
		address.Hostname() == "" || address.User != nil || strings.ContainsFunc(target, unicode.IsSpace) {
		return "", fmt.Errorf("%q is not a web address", target)
	}
	return address.String(), nil
}

// CallURI returns the URI that calls a phone number.
func CallURI(number string) (string, error) { return numberURI("tel:", number, "+") }

// TextURI returns the URI that starts an SMS to a phone number.
func TextURI(number string) (string, error) { return numberURI("sms:", number, "+") }

// DialURI returns the URI that dials a USSD string.
func DialURI(code string) (string, error) { return numberURI("tel:", code, "+*#") }

// numberURI accepts digits and the given signs, and escapes "#" as RFC 3966 asks.
func numberURI(scheme, number, signs string) (string, error) {
	if number == "" || strings.Trim(number, "0123456789"+signs) != "" {
		return "", fmt.Errorf("%q is not a number", number)
	}
	return scheme + strings.ReplaceAll(number, "#", "%23"), nil
}
