package qmisim

import (
	"encoding/binary"
	"maps"
	"slices"
)

// A MessageID names a message within its service.
type MessageID uint16

// An ErrorCode says why a request is refused.
type ErrorCode uint16

const (
	errMalformed       ErrorCode = 1
	errInternal        ErrorCode = 3
	errMissingArgument ErrorCode = 17
	errTooLong         ErrorCode = 19
	errNoEffect        ErrorCode = 26
	errInvalidArgument ErrorCode = 48
	errUnknownRequest  ErrorCode = 71
	errUnavailable     ErrorCode = 74
	errNoSuchFile      ErrorCode = 80
	errAccessDenied    ErrorCode = 82
)

const kindRequest, kindResponse, kindIndication = 0, 2, 4

// A header starts each datagram. The length of the TLVs follows it.
type header struct {
	Kind        uint8
	Transaction uint16
	ID          MessageID
}

// tlvs holds the values of a message by their types.
type tlvs map[uint8][]byte

// words returns 16-bit numbers in QMI's order, the low octet first.
func words[T ~uint16 | ~uint32 | ~int](numbers ...T) (octets []byte) {
	for _, n := range numbers {
		octets = append(octets, byte(n), byte(n>>8))
	}
	return octets
}

// word returns the 16-bit number at an offset, or -1 if value is too short.
func word(value []byte, offset int) int {
	if len(value) < offset+2 {
		return -1
	}
	return int(binary.LittleEndian.Uint16(value[offset:]))
}

func long[T ~uint32 | ~uint64](n T) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(n)) }

// counted returns octets behind their 16-bit length.
func counted(octets []byte) []byte { return append(words(len(octets)), octets...) }

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// readRequest returns false unless every length in the datagram is exact.
func readRequest(datagram []byte) (h header, arguments tlvs, ok bool) {
	if len(datagram) < 7 {
		return header{Kind: kindResponse}, nil, false // nothing can answer it
	}
	h, arguments = header{datagram[0], uint16(word(datagram, 1)), MessageID(word(datagram, 3))}, tlvs{}
	for rest := datagram[7:]; len(rest) > 0; {
		size := word(rest, 1)
		if size < 0 || len(rest) < 3+size {
			return h, nil, false
		}
		arguments[rest[0]], rest = rest[3:3+size], rest[3+size:]
	}
	return h, arguments, word(datagram, 5) == len(datagram)-7 && h.Transaction != 0
}

// frame puts the TLVs in falling order, since a client must not rely on any.
func frame(h header, values tlvs) []byte {
	var body []byte
	for _, t := range slices.Backward(slices.Sorted(maps.Keys(values))) {
		body = slices.Concat(body, []byte{t}, counted(values[t]))
	}
	return slices.Concat([]byte{h.Kind}, words(h.Transaction, uint16(h.ID)), counted(body))
}

func response(to header, code ErrorCode, values tlvs) []byte {
	all := tlvs{0x02: words(ErrorCode(bit(code != 0)), code)}
	maps.Copy(all, values)
	to.Kind = kindResponse
	return frame(to, all)
}

// set switches an indication as a one-octet argument says, if that is given.
func (r reports) set(id MessageID, argument []byte) {
	if len(argument) == 1 {
		r[id] = argument[0] != 0
	}
}
