package sim

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"

	"cbd/internal/simulator/modemsim"
	"cbd/pdu"
)

// downloadPage returns the nth of many short pages on channel 4097.
func downloadPage(t *testing.T, n int) pdu.Page {
	t.Helper()
	page, err := pdu.ParsePage([]byte{byte(n >> 8), byte(n), 0x10, 0x01, 0x56, 0x11, 0xab})
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func downloading(r *rig) (*modemsim.Card, *Keeper) {
	card, k := r.fresh(options{Files: files{modemsim.FileCBMID: modemsim.Slots(1, 4097)}}), r.keeper()
	finish(k)
	return card, k
}

func isEnvelope(what string) bool {
	return strings.HasPrefix(what, "AT+CSIM") || strings.HasPrefix(what, "AT+CUSATE")
}

func TestS5EnvelopeIsFilledOut(t *testing.T) {
	want := append([]byte{0xd2, 0x5e, 0x82, 2, 0x83, 0x81, 0x8c, 0x58, 0, 7, 0x10, 1, 0x56, 0x11, 0xab}, make([]byte, 81)...)
	equal(t, "envelope", fmt.Sprintf("%X", envelope(downloadPage(t, 7))), fmt.Sprintf("%X", want))
}

func TestS5OutcomesOfADownload(t *testing.T) {
	r := newRig(t, "")
	failing := func(prefix string, after bool, err error) {
		r.step = func(what string, done bool) error {
			if strings.HasPrefix(what, prefix) && isEnvelope(what) && done == after {
				return err
			}
			return nil
		}
	}
	answering := func(card *modemsim.Card, status modemsim.StatusWord) {
		r.step = func(what string, _ bool) error {
			if isEnvelope(what) {
				card.FailNext(status)
				r.step = func(string, bool) error { r.step = nil; return nil }
			}
			return nil
		}
	}
	for _, test := range []struct {
		name    string
		arrange func(*modemsim.Card)
		want    string // envelopes taken, pages undelivered, problems
	}{
		{"plain", func(*modemsim.Card) {}, "1 0 0"},
		{"busy for a while", func(c *modemsim.Card) { c.BusyFor(maxRetries) }, "1 0 0"},
		{"busy for good", func(c *modemsim.Card) { c.BusyFor(maxRetries + 1) }, "0 1 1"},
		{"no +CSIM", func(c *modemsim.Card) { c.BusyFor(2); failing("AT+CSIM", false, refusal("ERROR")) }, "1 0 0"},
		{"no route", func(*modemsim.Card) { failing("AT", false, refusal("+CME ERROR: 3")) }, "0 1 1"},
		{"answer lost", func(*modemsim.Card) { failing("AT", true, errTimeout) }, "1 0 1"},
		{"class refused", func(c *modemsim.Card) { answering(c, 0x6e00) }, "1 0 0"},
		{"card objects", func(c *modemsim.Card) { answering(c, 0x6f00) }, "0 0 1"},
		{"taken out", func(*modemsim.Card) { r.modem.InsertCard(nil) }, "0 1 1"},
		{"swapped", func(*modemsim.Card) { r.modem.InsertCard(modemsim.NewCard(options{ICCID: "8900102"})) }, "0 1 1"},
	} {
		card, k := downloading(r)
		test.arrange(card)
		k.Download(downloadPage(t, 1))
		k.downloadNext(context.Background())
		equal(t, test.name, fmt.Sprint(len(r.modem.Card().Envelopes()), len(r.undelivered), len(r.latest().Problems)), test.want)
	}
}

func TestS5NeedsTheService(t *testing.T) {
	r := newRig(t, "")
	for _, opts := range []options{
		{Files: files{modemsim.FileUST: modemsim.ServiceTable(false, 28, 30)}},
		{Files: files{modemsim.FileUST: {0, 0, 0, 0x10, 0, 0, 0x01}}, Classic: true}, // allocated, not activated
	} {
		opts.Files[modemsim.FileCBMID] = modemsim.Slots(1, 4097)
		card, k := r.fresh(opts), r.keeper()
		finish(k)
		k.Download(downloadPage(t, 1))
		k.downloadNext(context.Background())
		r.hasStatus("operator= written=")
		equal(t, "envelopes and undelivered pages", fmt.Sprint(len(card.Envelopes()), len(r.undelivered)), "0 1")
	}
}

func TestS5EachPageGoesOnceInOrderAndS6FilesAreReread(t *testing.T) {
	r := newRig(t, "")
	card, k := downloading(r)
	for i := range queueLimit + 2 {
		k.Download(downloadPage(t, i))
		k.Download(downloadPage(t, 0))
	}
	r.step = func(what string, _ bool) error {
		if isEnvelope(what) {
			card.SetFile(modemsim.FileCBMI, modemsim.Slots(1, 77))
		}
		return nil
	}
	stop := r.run(k)
	r.awaitStatus("operator=77 written= download=4097")
	stop()
	equal(t, "envelopes", len(card.Envelopes()), queueLimit)
	for i, got := range card.Envelopes() {
		equal(t, fmt.Sprint("envelope ", i), bytes.Equal(got, envelope(downloadPage(t, i))), true)
	}
	equal(t, "pages with no room in the queue", len(r.undelivered), 2)
}
