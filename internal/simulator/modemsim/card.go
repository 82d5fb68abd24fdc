package modemsim

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
	"sync"

	"cbd/pdu"
)

// A FileID names a file on a card (TS 31.102 clause 4).
type FileID uint16

// The files that a card has unless its options say otherwise. FilePWS is the
// exception: it is missing by default.
const (
	FileICCID FileID = 0x2fe2
	FileARR   FileID = 0x6f06 // on a USIM only
	FileAD    FileID = 0x6fad
	FileUST   FileID = 0x6f38 // EF_SST on a 2G card
	FileCBMI  FileID = 0x6f45
	FileCBMID FileID = 0x6f48
	FileCBMIR FileID = 0x6f50
	FilePWS   FileID = 0x6fec
)

// A StatusWord ends a card's answer, as 0x9000 does for success.
type StatusWord uint16

const (
	statusOK   StatusWord = 0x9000
	statusBusy StatusWord = 0x9300
)

// CardOptions describes a card. The zero value is a USIM of TestNetwork, with
// room for five entries in each broadcast file and all of them unused.
type CardOptions struct {
	// ICCID is the card's number, of up to 20 digits.
	ICCID string
	// Home is the network that issued the card.
	Home pdu.Network
	// Classic makes it a 2G SIM (TS 51.011).
	Classic bool
	// Files replaces or adds to the default files. A nil content means no file.
	Files map[FileID][]byte
	// ReadOnly denies updates of EF_CBMI.
	ReadOnly bool
	// Path, such as "3F007FFF", must be given to reach any file outside the MF.
	Path string
	// Success replaces 9000 after an update or an envelope: 0x9110, say, or 0x9201.
	Success StatusWord
	// ClassicHeaders describes a USIM's files in the 2G form, as some modems do.
	ClassicHeaders bool
	// ExactLength answers 6Cxx to a GET RESPONSE that asks for the wrong length.
	ExactLength bool
}

// A Card is a simulated SIM or USIM. Its methods are safe for concurrent use.
type Card struct {
	opts CardOptions

	mu        sync.Mutex
	files     map[FileID][]byte
	writes    int
	envelopes [][]byte
	busy      int
	failures  []StatusWord
}

// NewCard returns a card to give to Start or InsertCard.
func NewCard(opts CardOptions) *Card {
	opts.ICCID = cmp.Or(opts.ICCID, "8900101000000000001")
	opts.Home = cmp.Or(opts.Home, TestNetwork)
	c := &Card{opts: opts, files: map[FileID][]byte{
		FileICCID: swappedDigits(opts.ICCID),
		FileAD:    {0, 0, 0, byte(len(opts.Home) - 3)},
		FileUST:   ServiceTable(opts.Classic, 15, 16, 29, 97),
		FileCBMI:  Slots(5),
		FileCBMID: Slots(5),
		FileCBMIR: Slots(10),
	}}
	if opts.Classic {
		c.files[FileUST] = ServiceTable(true, 14, 25, 30)
	} else {
		c.files[FileARR] = []byte{0x80, 0x01, 0x01, 0x90, 0x00} // anyone may read
	}
	for id, content := range opts.Files {
		c.SetFile(id, content)
	}
	return c
}

// Slots returns the content of a broadcast file with room for n channels, the
// first of them given. In EF_CBMIR, each two make a range.
func Slots(n int, channels ...pdu.Channel) []byte {
	content := []byte{}
	for _, c := range channels {
		content = binary.BigEndian.AppendUint16(content, uint16(c))
	}
	return append(content, bytes.Repeat([]byte{0xff}, 2*max(0, n-len(channels)))...)
}

// ServiceTable returns an EF_UST, or for a 2G card an EF_SST, that offers the
// services with the given numbers.
func ServiceTable(classic bool, services ...int) []byte {
	width, bits := 1, byte(1)
	if classic {
		width, bits = 2, 3 // allocated and activated
	}
	table := []byte{0}
	for _, n := range services {
		bit := (n - 1) * width
		table = append(table, make([]byte, max(0, bit/8+1-len(table)))...)
		table[bit/8] |= bits << (bit % 8)
	}
	return table
}

// swappedDigits codes number as EF_ICCID does (TS 102 221 13.2).
func swappedDigits(number string) []byte {
	octets, _ := hex.DecodeString(number + strings.Repeat("F", max(0, 20-len(number))))
	for i, o := range octets {
		octets[i] = o<<4 | o>>4
	}
	return octets
}

// ICCID returns the card's number.
func (c *Card) ICCID() string { return c.opts.ICCID }

// File returns the content of a file, or nil if the card lacks it.
func (c *Card) File(id FileID) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.files[id])
}

// SetFile changes a file as its operator would over the air, unannounced. With
// nil it removes the file.
func (c *Card) SetFile(id FileID, content []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.files[id] = slices.Clone(content)
}

// Writes returns how many updates the card has carried out.
func (c *Card) Writes() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.writes
}

// Envelopes returns the envelopes that the card has accepted, oldest first.
func (c *Card) Envelopes() [][]byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.envelopes)
}

// BusyFor makes the toolkit turn away the next n envelopes with 9300.
func (c *Card) BusyFor(n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.busy = n
}

// FailNext makes the card answer its next commands with these status words, one
// each, and do nothing else.
func (c *Card) FailNext(statuses ...StatusWord) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.failures = slices.Clone(statuses)
}

func (c *Card) imsi() string { return string(c.opts.Home + "0123456789")[:15] }
