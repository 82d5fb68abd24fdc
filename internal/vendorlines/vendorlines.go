// Package vendorlines reads the lines other than +CBM in which modems report
// warnings. Their forms come from TS 27.007 and from the makers' Android radio
// layers, and none has been checked against a modem.
package vendorlines

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"cbd/pdu"
)

// The names of the reports. In a line, a colon and the fields follow the name.
const (
	// Primary is an ETWS primary notification (TS 27.007 8.70), for ParsePrimary.
	Primary = "+CPNERU"
	// WithArea is MediaTek's. It is read exactly as +CBM is in PDU mode: a length,
	// and then a line of hex for pdu.Parse.
	WithArea = "+ECBMWAC"
	// Part is one part of a message from a Unisoc modem, for a Joiner.
	Part = "+SPWRN"
)

// EnablePrimary is the command that switches Primary reports on.
const EnablePrimary = "AT+CPNER=1"

// ParsePrimary reads the fields of a Primary report: the channel, serial and
// warning type in hex, as in `"1100","3001","0180"`. Further fields are ignored.
func ParsePrimary(fields string) (pdu.Page, error) {
	names := [...]string{"channel", "serial number", "warning type"}
	texts := strings.SplitN(fields, ",", len(names)+1)
	if len(texts) < len(names) {
		return pdu.Page{}, fmt.Errorf("%s has %.40q, not a channel, serial number and warning type", Primary, fields)
	}
	var values [len(names)]uint16
	for i, name := range names {
		value, err := strconv.ParseUint(unquote(texts[i]), 16, 16)
		if err != nil {
			return pdu.Page{}, fmt.Errorf("%s: the %s %.20q is not two octets in hex", Primary, name, texts[i])
		}
		values[i] = uint16(value)
	}
	var octets []byte
	for _, value := range [...]uint16{values[1], values[0], values[2]} { // on the air the serial is first
		octets = binary.BigEndian.AppendUint16(octets, value)
	}
	return pdu.ParsePrimary(octets)
}

func unquote(field string) string { return strings.Trim(field, " \t\r\n\"") }

// A part is what one Part report says.
type part struct {
	number, total uint8
	digits        string
}

// parsePart reads "<part>,<parts>,x,x,x,x,<hex>". What x means is not published.
func parsePart(fields string) (part, error) {
	const count = 7
	texts := strings.SplitN(fields, ",", count)
	if len(texts) < count {
		return part{}, fmt.Errorf("%s has %d fields, not %d", Part, len(texts), count)
	}
	number, numberErr := strconv.ParseUint(unquote(texts[0]), 10, 8)
	total, totalErr := strconv.ParseUint(unquote(texts[1]), 10, 8)
	if numberErr != nil || totalErr != nil || number == 0 || number > total {
		return part{}, fmt.Errorf("%s: there is no part %.10q of %.10q", Part, unquote(texts[0]), unquote(texts[1]))
	}
	return part{uint8(number), uint8(total), unquote(texts[count-1])}, nil
}

// parseMessage appends the pages of the UMTS layout, given in hex without its
// first octet. With an error it still appends those that lie before the damage.
func parseMessage(dst []pdu.Page, digits []byte) ([]pdu.Page, error) {
	const (
		messageType = 1
		countOffset = 6
		onePage     = 90
		pageSize    = 83
	)
	octets, hexErr := hex.AppendDecode([]byte{messageType}, digits)
	var err error
	switch {
	case len(octets) < onePage:
		err = fmt.Errorf("the message ends after %d octets, inside its first page", len(octets)-1)
	case octets[countOffset] > pdu.MaxPages:
		err = fmt.Errorf("a message has 1 to %d pages, not %d", pdu.MaxPages, octets[countOffset])
	case octets[countOffset] != 1 && len(octets) < onePage+pageSize:
		// With a few octets of its second page, pdu.Parse would take it for the GSM layout.
		dst, err = pdu.Parse(dst, octets[:onePage])
	default:
		dst, err = pdu.Parse(dst, octets)
	}
	if hexErr != nil {
		return dst, fmt.Errorf("%s: octet %d is not two hex digits", Part, len(octets))
	}
	if err != nil {
		return dst, fmt.Errorf("%s: %w", Part, err)
	}
	return dst, nil
}
