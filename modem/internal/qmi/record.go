package qmi

import (
	"fmt"
	"sync/atomic"

	"cbd/modem/internal/source"
)

// A record passes the dialogue to the ring for reports, and to the trace if there is one.
// Its methods are safe for concurrent use.
type record struct {
	ring  source.Ring
	trace *source.Trace // nil without Config.Trace
	named atomic.Pointer[identity]
}

// An identity is what the modem says that it is.
type identity struct{ model, firmware string }

func (r *record) identity() identity {
	if id := r.named.Load(); id != nil {
		return *id
	}
	return identity{}
}

func (r *record) add(direction source.Direction, line string) {
	r.ring.Add(direction, line)
	if r.trace != nil {
		r.trace.Add(source.TraceLine(string(Name), direction, line))
	}
}

func (r *record) remark(text string) { r.add(source.Remark, text) }

// sent shows a request whole. None holds anything private.
func (r *record) sent(q request, arguments []tlv) {
	line := q.String()
	for _, a := range arguments {
		line += fmt.Sprintf(" %02X=%X", a.tag, a.value)
	}
	r.add(source.ToModem, line)
}

// answered shows a response. Of a TLV that is not known to be public, it gives only the
// tag and the length.
func (r *record) answered(q request, m message) {
	rule, _ := ruleFor(q)
	line := q.String() + ": ok"
	if err := m.result(); err != nil {
		line = q.String() + ": " + err.Error()
	}
	for t, value := range m.all {
		switch {
		case t == tagResult:
		case t == rule.public && t != 0:
			line += fmt.Sprintf(" %02X=%X", t, value)
		default:
			line += fmt.Sprintf(" %02X[%d]", t, len(value))
		}
	}
	r.add(source.FromModem, line)
}

// broadcast goes to the trace alone, in the form that 'cbd decode' reads.
func (r *record) broadcast(octets []byte) {
	if r.trace != nil {
		r.trace.Add(source.TraceLine(string(Name), source.FromModem, fmt.Sprintf("+CBM: %d", len(octets))) +
			source.TraceLine(string(Name), source.FromModem, fmt.Sprintf("%X", octets)))
	}
}
