package modemsim

import (
	"cmp"
	"slices"
	"strings"
)

// The instructions that a card knows (TS 102 221 10.1.2).
const (
	insReadBinary   = 0xb0
	insGetResponse  = 0xc0
	insEnvelope     = 0xc2
	insUpdateBinary = 0xd6
)

// A fileRequest is the content of one +CRSM.
type fileRequest struct {
	instruction    int
	file           FileID
	offset, length int
	data           []byte
	path           string
}

// either returns the status word for this kind of card.
func (c *Card) either(uicc, classic StatusWord) StatusWord {
	if c.opts.Classic {
		return classic
	}
	return uicc
}

// nextFailure returns what FailNext has in store.
func (c *Card) nextFailure() (status StatusWord, ok bool) {
	if len(c.failures) == 0 {
		return 0, false
	}
	status, c.failures = c.failures[0], c.failures[1:]
	return status, true
}

// reaches reports whether path leads to file.
func (c *Card) reaches(file FileID, path string) bool {
	path = strings.ToUpper(path)
	switch {
	case file == FileICCID:
		return path == "" || path == "3F00"
	case c.opts.Path != "":
		return path == c.opts.Path
	case c.opts.Classic:
		return path == "" || strings.TrimPrefix(path, "3F00") == "7F20"
	}
	return path == "" || strings.TrimPrefix(path, "3F00") == "7FFF"
}

func (c *Card) access(r fileRequest) ([]byte, StatusWord) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if status, ok := c.nextFailure(); ok {
		return nil, status
	}
	content := c.files[r.file]
	switch {
	case content == nil || !c.reaches(r.file, r.path):
		return nil, c.either(0x6a82, 0x9404)
	case r.instruction == insGetResponse:
		return c.describe(r, len(content))
	case r.instruction != insReadBinary && r.instruction != insUpdateBinary:
		return nil, 0x6d00
	case r.offset >= len(content):
		return nil, c.either(0x6b00, 0x9402)
	case r.instruction == insUpdateBinary:
		return nil, c.update(r, content[r.offset:])
	}
	rest, length := content[r.offset:], cmp.Or(r.length, 256)
	if length > len(rest) {
		return nil, c.either(0x6c00, 0x6700) | StatusWord(len(rest))
	}
	return slices.Clone(rest[:length]), statusOK
}

func (c *Card) update(r fileRequest, rest []byte) StatusWord {
	switch {
	case c.opts.ReadOnly || r.file != FileCBMI && r.file != FileCBMIR:
		return c.either(0x6982, 0x9804)
	case r.length == 0 || r.length != len(r.data) || r.length > len(rest):
		return 0x6700
	}
	copy(rest, r.data)
	c.writes++
	return cmp.Or(c.opts.Success, statusOK)
}

// describe answers GET RESPONSE (TS 102 221 11.1.1.3, TS 51.011 9.2.1).
func (c *Card) describe(r fileRequest, size int) ([]byte, StatusWord) {
	id, length := []byte{byte(r.file >> 8), byte(r.file)}, []byte{byte(size >> 8), byte(size)}
	var description []byte
	if c.opts.Classic || c.opts.ClassicHeaders {
		conditions := byte(0x14) // read with the PIN, update by the operator
		if (r.file == FileCBMI || r.file == FileCBMIR) && !c.opts.ReadOnly {
			conditions = 0x11
		}
		description = slices.Concat([]byte{0, 0}, length, id, []byte{0x04, 0, conditions, 0xff, 0x44, 0x01, 0x02, 0, 0})
	} else {
		body := slices.Concat([]byte{0x82, 2, 0x41, 0x21, 0x83, 2}, id,
			[]byte{0x8a, 1, 0x05, 0x8b, 3, 0x6f, 0x06, 0x01, 0x80, 2}, length, []byte{0x88, 0})
		description = append([]byte{0x62, byte(len(body))}, body...)
	}
	if c.opts.ExactLength && r.length != len(description) {
		return nil, 0x6c00 | StatusWord(len(description))
	}
	return description[:min(len(description), cmp.Or(r.length, 256))], statusOK
}

// transmit answers a whole APDU. The only one that the card takes is ENVELOPE.
func (c *Card) transmit(apdu []byte) StatusWord {
	switch {
	case len(apdu) < 5 || int(apdu[4]) != len(apdu)-5:
		return 0x6700
	case c.opts.Classic && apdu[0] != 0xa0, !c.opts.Classic && apdu[0] != 0x80:
		return 0x6e00
	case apdu[1] != insEnvelope:
		return 0x6d00
	}
	return c.envelope(apdu[5:])
}

func (c *Card) envelope(envelope []byte) StatusWord {
	c.mu.Lock()
	defer c.mu.Unlock()
	if status, ok := c.nextFailure(); ok {
		return status
	}
	if c.busy > 0 {
		c.busy--
		return statusBusy
	}
	if len(envelope) < 2 || int(envelope[1]) != len(envelope)-2 {
		return 0x6f00
	}
	c.envelopes = append(c.envelopes, envelope)
	return cmp.Or(c.opts.Success, statusOK)
}
