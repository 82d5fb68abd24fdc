package at

import (
	"cmp"
	"strings"
	"time"
)

// readCardNumber starts the commands that read EF_ICCID.
const readCardNumber = "AT+CRSM=176,12258,"

// A cardNumber is the latest command that asked for the card's number, and its reply.
// Asking again tells a swapped card at a fraction of the cost of reading its files.
type cardNumber struct{ command, reply string }

// relay sends a command for the package that works on the card.
func (s *session) relay(line string) ([]string, error) {
	lines, err := s.ask(line)
	if strings.HasPrefix(line, readCardNumber) {
		number := cardNumber{line, strings.Join(lines, "")}
		if number.command == s.cardNumber.command && number.reply != s.cardNumber.reply {
			s.receiver.doubts.confirm(time.Now())
		}
		s.cardNumber = number
	}
	return lines, err
}

// cardIsAnother reports whether the card has been swapped, put in or taken out.
func (s *session) cardIsAnother() bool {
	before := s.cardNumber
	_, _ = s.relay(cmp.Or(before.command, readCardNumber+"0,0,10")) // no card gives no reply
	return s.cardNumber.reply != before.reply
}
