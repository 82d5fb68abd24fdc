package modemsim

import (
	"fmt"
	"strings"
	"testing"
)

func TestCardDialogues(t *testing.T) {
	for _, test := range []struct {
		name     string
		card     CardOptions
		dialogue string
	}{
		{"USIM", CardOptions{}, `
			AT+CRSM=176,12258,0,0,10 -> +CRSM: 144,0,"980001010000000000F1" | OK
			AT+CRSM=192,28485 -> +CRSM: 144,0,"62168202412183026F458A01058B036F06018002000A8800" | OK
			AT+CRSM=176,28472,0,0,4 -> +CRSM: 144,0,"00C00010" | OK
			AT+CRSM=214,28485,0,2,2,"0032" -> +CRSM: 144,0 | OK
			AT+CRSM=176,28485,0,0,6,,"3F007FFF" -> +CRSM: 144,0,"FFFF0032FFFF" | OK
			AT+CRSM=176,28485,0,0,0 -> +CRSM: 108,10 | OK
			AT+CRSM=176,28485,0,10,1 -> +CRSM: 107,0 | OK
			AT+CRSM=214,28485,0,9,2,"0032" -> +CRSM: 103,0 | OK
			AT+CRSM=214,28488,0,0,2,"0032" -> +CRSM: 105,130 | OK
			AT+CRSM=192,28652 -> +CRSM: 106,130 | OK
			AT+CSIM=14,"A0C2000002D200" -> +CSIM: 4,"6E00" | OK
			AT+CSIM=7,"80C2000002D200" -> ERROR`},
		{"2G", CardOptions{Classic: true, ReadOnly: true, Success: 0x9110}, `
			AT+CRSM=192,28485 -> +CRSM: 144,0,"0000000A6F45040014FF4401020000" | OK
			AT+CRSM=176,28472,0,0,8 -> +CRSM: 144,0,"0000000C0000030C" | OK
			AT+CRSM=214,28485,0,0,2,"0032" -> +CRSM: 152,4 | OK
			AT+CRSM=192,28652 -> +CRSM: 148,4 | OK
			AT+CSIM=14,"A0C2000002D200" -> +CSIM: 4,"9110" | OK`},
		{"awkward", CardOptions{Path: "7FFF", ExactLength: true, Files: map[FileID][]byte{FileCBMID: nil}}, `
			AT+CRSM=192,28485,0,0,255 -> +CRSM: 106,130 | OK
			AT+CRSM=192,28485,0,0,255,,"7FFF" -> +CRSM: 108,24 | OK
			AT+CRSM=192,28488,0,0,24,,"7FFF" -> +CRSM: 106,130 | OK`},
	} {
		t.Run(test.name, func(t *testing.T) { dial(t, start(t, Options{Card: NewCard(test.card)})).talk(test.dialogue) })
	}
}

func TestEnvelopesAreRecorded(t *testing.T) {
	m, c := listening(t, Options{})
	m.Card().BusyFor(2)
	c.talk(`
		AT+CSIM=16,"80C2000003D20101" -> +CSIM: 4,"9300" | OK
		AT+CUSATE="D20102" -> +CUSATE: "",1 | OK
		AT+CSIM=16,"80C2000003D20103" -> +CSIM: 4,"9000" | OK
		AT+CUSATE="D20104" -> +CUSATE: "",0 | +CUSATE2: 144,0 | OK`)
	equal(t, "envelopes", fmt.Sprintf("%X", m.Card().Envelopes()), "[D20103 D20104]")
}

func TestHookMaySwapTheCard(t *testing.T) {
	m, c := listening(t, Options{})
	first, second := m.Card(), NewCard(CardOptions{ICCID: "8900102"})
	steps := make(chan string, 2)
	m.OnCardCommand(func(step CardStep) {
		if !step.Done {
			m.InsertCard(second)
		}
		steps <- fmt.Sprint(step.Command, " ", second.Writes())
	})
	c.talk(`AT+CRSM=214,28485,0,0,2,"0032" -> +CPIN: READY | +CRSM: 144,0 | OK`)
	equal(t, "steps", strings.Join([]string{<-steps, <-steps}, "; "), `+CRSM=214,28485,0,0,2,"0032" 0; +CRSM=214,28485,0,0,2,"0032" 1`)
	equal(t, "writes to the first card", first.Writes(), 0)
}
