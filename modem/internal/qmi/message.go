package qmi

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// A kind says whether a message asks, answers or reports.
type kind uint8

const (
	kindRequest    kind = 0
	kindResponse   kind = 2
	kindIndication kind = 4
)

type (
	// A messageID names a message within its service.
	messageID uint16
	// A transaction ties a response to its request. It is never 0.
	transaction uint16
	// A tag is the type of a TLV.
	tag uint8
)

const (
	headerSize    = 7 // the kind, the transaction, the id and the length of the TLVs
	tlvHeaderSize = 3 // the tag and the length

	tagResult tag = 0x02
)

// A message is one datagram. All its integers are little-endian. It refers to the
// octets that it was read from.
type message struct {
	kind        kind
	transaction transaction
	id          messageID
	tlvs        []byte
}

var errDamaged = errors.New("a message is shorter than its lengths say")

// parseMessage reads a datagram. With errDamaged it still returns the header, if that is
// whole, and the TLVs that lie before the damage.
func parseMessage(datagram []byte) (message, error) {
	f := fields{rest: datagram}
	m := message{kind: kind(f.u8()), transaction: transaction(f.u16()), id: messageID(f.u16())}
	size := int(f.u16())
	if f.short {
		return message{}, errDamaged
	}
	m.tlvs = f.rest[:min(size, len(f.rest))]
	for _, value := range m.all {
		size -= tlvHeaderSize + len(value)
	}
	if size != 0 {
		return m, errDamaged
	}
	return m, nil
}

// all yields each whole TLV. It is the iterator itself, since returning one would cost
// an allocation for each page in a release, which is built without inlining.
func (m message) all(yield func(tag, []byte) bool) {
	for f := (fields{rest: m.tlvs}); len(f.rest) > 0; {
		t := tag(f.u8())
		if value := f.octets(int(f.u16())); f.short || !yield(t, value) {
			return
		}
	}
}

// get returns the value of a TLV. That of a missing one is short from the start.
func (m message) get(wanted tag) fields {
	for t, value := range m.all {
		if t == wanted {
			return fields{rest: value}
		}
	}
	return fields{short: true}
}

// result returns nil if m is the response to a request that succeeded.
func (m message) result() error {
	f := m.get(tagResult)
	failed, code := f.u16() != 0, refusal(f.u16())
	switch {
	case f.short:
		return errDamaged
	case failed && code != refusedNoEffect:
		return code
	}
	return nil
}

// fields reads a value from its start. Past the end it gives zeros and sets short, so a
// decoder reads all that it needs and then checks once.
type fields struct {
	rest  []byte
	short bool
}

func (f *fields) octets(n int) []byte {
	if n > len(f.rest) {
		f.rest, f.short = nil, true
		return nil
	}
	octets := f.rest[:n]
	f.rest = f.rest[n:]
	return octets
}

func (f *fields) number(size int) (n uint64) {
	for i, octet := range f.octets(size) {
		n |= uint64(octet) << (8 * i)
	}
	return n
}

func (f *fields) u8() uint8   { return uint8(f.number(1)) }
func (f *fields) u16() uint16 { return uint16(f.number(2)) }
func (f *fields) u32() uint32 { return uint32(f.number(4)) }
func (f *fields) flag() bool  { return f.u8() != 0 }

// A tlv is one argument of a request.
type tlv struct {
	tag   tag
	value []byte
}

func one(t tag, octets ...byte) tlv { return tlv{t, octets} }

func appendU16[T ~uint16 | ~int](octets []byte, numbers ...T) []byte {
	for _, n := range numbers {
		octets = binary.LittleEndian.AppendUint16(octets, uint16(n))
	}
	return octets
}

// encode makes the datagram of a request, unless the allow-list forbids it. Nothing else
// in this package makes one.
func encode(r request, number transaction, arguments []tlv) ([]byte, error) {
	if _, allowed := ruleFor(r); !allowed {
		return nil, fmt.Errorf("%v: %w", r, errForbidden)
	}
	var tlvs []byte
	for _, a := range arguments {
		tlvs = append(appendU16(append(tlvs, byte(a.tag)), len(a.value)), a.value...)
	}
	if headerSize+len(tlvs) > math.MaxUint16 {
		return nil, refusedTooLong
	}
	return append(appendU16([]byte{byte(kindRequest)}, int(number), int(r.id), len(tlvs)), tlvs...), nil
}

// A refusal is the error code in a response.
type refusal uint16

const (
	refusedTooLong        refusal = 19
	refusedByDevice       refusal = 25
	refusedNoEffect       refusal = 26 // it was so already
	refusedNotReady       refusal = 52
	refusedUnknownRequest refusal = 71
	refusedNoSuchFile     refusal = 80
	refusedAccess         refusal = 82
	refusedUnsupported    refusal = 94
)

func (r refusal) Error() string {
	switch {
	case r == refusedNotReady:
		return "QMI error 52, not ready"
	case isUnsupported(r):
		return fmt.Sprintf("QMI error %d, not supported", uint16(r))
	}
	return fmt.Sprintf("QMI error %d", uint16(r))
}

// isRefusal reports whether the modem has answered, and said no.
func isRefusal(err error) bool { return errors.As(err, new(refusal)) }

// isUnsupported reports whether the modem will never do what was asked.
func isUnsupported(err error) bool {
	return errors.Is(err, refusedByDevice) || errors.Is(err, refusedUnknownRequest) || errors.Is(err, refusedUnsupported)
}
