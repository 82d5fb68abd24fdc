package testbed

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"cbd/pdu"
)

// Junk returns three things that a modem should never say: 50 MB with no line end,
// a megabyte of random bytes, and the first pages of 20,000 messages on channel.
func Junk(t testing.TB, channel pdu.Channel) [][]byte {
	t.Helper()
	random := make([]byte, 1<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random) // never fails

	var halfBuilt []byte
	for n := range 20000 {
		page := Pages(t, channel, 0, fmt.Sprint("half-built ", n))[0]
		page.Serial, page.Total = pdu.Serial(0x4000+n), pdu.MaxPages
		halfBuilt = append(halfBuilt, Line(page)...)
	}
	return [][]byte{bytes.Repeat([]byte("A"), 50<<20), random, halfBuilt}
}

// Line returns a page as a modem in PDU mode reports it.
func Line(p pdu.Page) string {
	return fmt.Sprintf("\r\n+CBM: %d\r\n%X\r\n", len(p.Bytes()), p.Bytes())
}
