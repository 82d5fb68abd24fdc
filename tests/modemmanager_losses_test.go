package tests

import (
	"encoding/hex"
	"os"
	"slices"
	"strings"
	"testing"

	"cbd/internal/simulator/testbed"
	"cbd/pdu"
)

// This test needs no daemon. It holds the stand-in, and the manual, to what the real one does.
func TestWhatModemManagerLoses(t *testing.T) {
	const text = "Flood"
	page := func(coding pdu.Coding) []byte { return pagesOf(t, coding, text)[0].Bytes() }
	withParameter := func(parameter byte) []byte { return slices.Replace(page(0x0f), 5, 6, parameter) }
	halves := pagesOf(t, 0x48, text, text)
	cases := map[string]struct {
		sent         [][]byte
		in124, in125 bool // whether the text arrives
	}{
		"7-bit":            {[][]byte{page(0x0f)}, true, true},
		"UCS-2":            {[][]byte{page(0x59)}, true, true},
		"UCS-2, odd":       {[][]byte{page(0x59)[:87]}, false, true},
		"0x10":             {[][]byte{page(0x10)}, false, false},
		"0x11":             {[][]byte{slices.Replace(page(0x11), 6, 8, 0xea, 0x30)}, false, true}, // in Japanese
		"0x20":             {[][]byte{page(0x20)}, false, true},
		"0x23 as UCS-2":    {[][]byte{slices.Replace(page(0x48), 4, 5, 0x23)}, false, false},
		"0xF0":             {[][]byte{page(0xf0)}, false, false},
		"page 0 of 0":      {[][]byte{withParameter(0x00)}, false, false},
		"page 0 of 1":      {[][]byte{withParameter(0x01)}, false, false},
		"page 1 of 0":      {[][]byte{withParameter(0x10)}, true, true},
		"unknown escape":   {[][]byte{slices.Replace(page(0x0f), 13, 15, 0x1b, 0x0e)}, false, false},
		"UMTS layout":      {[][]byte{pdu.EncodeUMTS(pagesOf(t, 0x0f, text))}, false, false},
		"split surrogates": {[][]byte{slices.Replace(halves[0].Bytes(), 86, 88, 0xd8, 0x3d), halves[1].Bytes()}, false, false},
	}
	versions := []string{"1.24.0", "1.25.95"}
	if os.Getenv(realManagerVariable) != "" {
		versions = []string{"real"}
	}
	for _, version := range versions {
		for name, c := range cases {
			t.Run(version+"/"+name, func(t *testing.T) {
				t.Parallel()
				r := newManagerRig(testbed.New(t), version)
				want := c.in125
				if strings.HasPrefix(r.version(), "1.24.") {
					want = c.in124
				}
				if held := r.heldAfter(c.sent); strings.Contains(held, text) != want {
					t.Errorf("it holds %q", held)
				}
				r.sendOctets(page(0x44))
				testbed.Eventually(t, "8-bit data to abort it", func() bool { return r.version() == "" })
			})
		}
	}
}

// heldAfter returns all the text that ModemManager has made of some transmissions.
func (r *managerRig) heldAfter(transmissions [][]byte) (held string) {
	pages, err := pdu.Parse(nil, transmissions[0])
	testbed.Check(r.T, err)
	r.selectChannel(pages[0].Channel)
	for _, octets := range transmissions {
		r.sendOctets(octets)
	}
	r.send(testbed.Pages(r.T, pages[0].Channel, 99, "the end")...)
	testbed.Eventually(r.T, "the last message", func() bool {
		held = strings.Join(r.held(), "|")
		return strings.Contains(held, "the end")
	})
	return held
}

func TestTheStandInReadsTheVectorsAsTheRealModemManagerDoes(t *testing.T) {
	if os.Getenv(realManagerVariable) == "" {
		t.Skip(realManagerVariable + " names no ModemManager")
	}
	for _, v := range vectors(t) {
		var sent [][]byte
		for _, line := range v.PDUs {
			octets, _ := hex.DecodeString(line) // Text mode is no hex, and is left out.
			if pages, err := pdu.Parse(nil, octets); err == nil && pages[0].Coding != 0x44 {
				sent = append(sent, octets)
			}
		}
		if len(sent) == 0 || v.Expect.Text == "" {
			continue
		}
		t.Run(v.ID, func(t *testing.T) {
			t.Parallel()
			genuine := newManagerRig(testbed.New(t), "")
			standIn := newStandInRig(testbed.New(t), genuine.version())
			got, want := pdu.Clean(standIn.heldAfter(sent)), pdu.Clean(genuine.heldAfter(sent))
			arrives := func(held string) bool { return strings.Contains(held, v.Expect.Text) }
			t.Log("the text arrives:", arrives(want))
			if arrives(got) != arrives(want) {
				t.Errorf("the stand-in holds %q, and the real one %q", got, want)
			}
		})
	}
}
