package sim

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"testing"

	"cbd/internal/simulator/modemsim"
	"cbd/pdu"
)

func unhex(t *testing.T, s string) []byte {
	t.Helper()
	octets, err := hex.DecodeString(s)
	if err != nil {
		t.Fatal(err)
	}
	return octets
}

type vector struct {
	ID, Kind, Hex string
	Expect        struct {
		IDs    []pdu.Channel
		Ranges [][2]pdu.Channel
		Page   string
	}
}

func TestS1S5PublishedVectors(t *testing.T) {
	lines, err := os.ReadFile("../../shared/vectors/sim.jsonl")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the published vectors are not part of the repository, and are not beside it")
	} else if err != nil || len(lines) == 0 {
		t.Fatalf("no vectors: %v", err)
	}
	r := newRig(t, "")
	for line := range bytes.Lines(lines) {
		var v vector
		if err := json.Unmarshal(line, &v); err != nil {
			t.Fatal(err)
		}
		if v.Kind == "envelope" {
			checkEnvelope(t, r, v)
			continue
		}
		file := map[string]modemsim.FileID{"EF_CBMI": modemsim.FileCBMI, "EF_CBMIR": modemsim.FileCBMIR, "EF_CBMID": modemsim.FileCBMID}[v.Kind]
		r.fresh(options{Files: files{file: unhex(t, v.Hex)}})
		finish(r.keeper())
		channels := pdu.ChannelsOf(v.Expect.IDs...)
		for _, ends := range v.Expect.Ranges {
			channels = channels.Union(pdu.Channels{{First: ends[0], Last: ends[1]}})
		}
		want := Status{Operator: channels}
		if file == modemsim.FileCBMID {
			want = Status{Download: channels}
		}
		equal(t, v.ID, summary(r.latest()), summary(want))
	}
}

func checkEnvelope(t *testing.T, r *rig, v vector) {
	t.Helper()
	page, err := pdu.ParsePage(unhex(t, v.Expect.Page))
	if err != nil {
		t.Fatal(err)
	}
	card, k := downloading(r)
	k.Download(page)
	k.downloadNext(context.Background())
	equal(t, v.ID, fmt.Sprintf("%X", card.Envelopes()), "["+v.Hex+"]")
}

func TestS1HalfErasedAndReversedRanges(t *testing.T) {
	equal(t, "ranges", parseRanges(unhex(t, "00010003FFFF00090009FFFF00080007FFFFFFFF0005")).String(), "1-3")
}

func TestHeaders(t *testing.T) {
	for data, want := range map[string]string{
		"62168202412183026F458A01058B036F06018002010A8800": "{266 true true} <nil>",
		"628107820141800200 0A":                            "{10 true true} <nil>",
		"620A8202412180047FFFFFFF":                         "{32768 true true} <nil>",
		"620B82054221001C028002 0038":                      "{56 false true} <nil>",
		"0000000A6F45040011FF4401020000":                   "{10 true false} <nil>",
		"0000000A6F45040011FF4401020105":                   "{10 false false} <nil>",
		"0000000A6F48040011FF4401020000":                   "", // another file
		"620C8202412183026F488002000A":                     "",
		"620482024121":                                     "", // no size
		"62168202412183026F45":                             "", // cut short
		"":                                                 "",
	} {
		h, err := parseHeader(unhex(t, string(bytes.ReplaceAll([]byte(data), []byte(" "), nil))), efCBMI)
		if want == "" {
			equal(t, data, err, errGarbled)
		} else {
			equal(t, data, fmt.Sprint(h, err), want)
		}
	}
}

func TestClassicCardThatInsistsOnItsLength(t *testing.T) {
	d := directory{modem: commanderFunc(func(line string) ([]string, error) {
		switch line {
		case "AT+CRSM=192,28485,0,0,255":
			return []string{"+CRSM: 103,0"}, nil
		case "AT+CRSM=192,28485,0,0,15":
			return []string{"+CRSM: 144,0,000000046F45040011FF4401020000"}, nil
		case "AT+CRSM=176,28485,0,0,4":
			return []string{`+CRSM: 144,0,"0032FF"`}, nil
		}
		return nil, refusal("ERROR")
	})}
	h, _ := d.header(context.Background(), efCBMI)
	equal(t, "size", h.size, 4)
	_, err := d.readFile(context.Background(), efCBMI)
	equal(t, "a short read", err, errGarbled)
}

func TestHomeNetwork(t *testing.T) {
	for _, test := range []struct {
		line string
		ad   []byte
		want pdu.Network
	}{
		{"262011234567890", []byte{0, 0, 0, 2}, "26201"},
		{`+CIMI: "405854123456789"`, []byte{0, 0, 0, 0xf3}, "405854"},
		{"262011234567890", []byte{0, 0, 0}, "26201"},
		{"310410123456789", nil, "310410"},
		{"RING", nil, ""},
	} {
		equal(t, test.line, homeNetwork([]string{test.line}, test.ad), test.want)
	}
}
