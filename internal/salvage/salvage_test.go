package salvage

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"cbd/pdu"
)

var selected = pdu.Channels{{First: 50, Last: 50}, {First: 4352, Last: 4359}, {First: 4370, Last: 4399}}

var texts = []string{
	"Flood warning. Move to higher ground now.",
	"Do not go outside. A cloud of toxic gas is moving towards the harbour and the old town. Close all windows and doors, switch off " +
		"ventilation, and wait for the all clear. Call 112 only in an emergency. More at https://example.org/a?id=7731",
	"TORNADO WARNING IN THIS AREA UNTIL 6:45 PM CDT. TAKE SHELTER NOW IN A BASEMENT OR AN INTERIOR ROOM. AVOID WINDOWS. CHECK MEDIA. A MAJOR DANGER AHEAD",
	"Achtung! Großbrand in München-Süd, 14.03. um 17:20 Uhr. Fenster und Türen schließen.\r\n\r\nLüftung ausschalten. Es besteht keine Gefahr für Köln.",
	"AMBER Alert: grey 2014 van, plate 7ABC123, last seen on I-80 at exit 112. Call 0800 123 4567 or 911",
	"Alerte crue: évacuez immédiatement les rives. Ne prenez pas votre voiture. Restez à l'écoute de la radio {canal 3} pour 5 €.",
	"Повітряна тривога! Негайно прямуйте до укриття. Не залишайте його до відбою о 18:30.",
	"ירי רקטות וטילים. היכנסו למרחב המוגן ושהו בו 10 דקות",
	"緊急地震速報です。強い揺れに警戒してください。落ち着いて身の安全を確保し、海岸から離れて高台へ避難してください。",
	"國家級警報地震速報請立即就地避難趴下掩護穩住並遠離窗戶保持冷靜注意後續餘震消息切勿搭乘電梯",
	"지진 발생. 낙하물로부터 몸을 보호하고 진동이 멈춘 후 야외로 대피하며 여진에 주의하세요",
	"Uwaga! Dziś burze z gradem i porywisty wiatr. Unikaj otwartych przestrzeni 🌩 i zostań w domu.",
}

func encode(t testing.TB, channel pdu.Channel, text string) []pdu.Page {
	t.Helper()
	pages, err := pdu.EncodeText(channel, 0x4230, "en", text)
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

func without(octets []byte, at int) Line {
	return Line{Digits: fmt.Appendf(nil, "%X", slices.Delete(slices.Clone(octets), at, at+1)), Octets: len(octets)}
}

// readAll returns the words of a line's remnants, and fails if any were not sent.
func readAll(t *testing.T, line Line, sent []pdu.Page) (kept int) {
	t.Helper()
	for _, r := range Read(line, selected) {
		got := piece{head: r.Head, tail: r.Tail}
		if r.Whole {
			got = wholePiece(&r.Page)
		}
		if r.Page.Channel != sent[0].Channel || !slices.ContainsFunc(sent, func(p pdu.Page) bool {
			return wholePiece(&p).covers(got) && (r.looseHeader || p.Header == r.Page.Header)
		}) {
			t.Errorf("%s %s of %d octets gave %+v, %q and %q", t.Name(), line.Digits, line.Octets, r.Page.Header, got.head, got.tail)
		}
		if kept += len(got.head); !r.Whole {
			kept += len(got.tail)
		}
	}
	return kept
}

func TestH2AnyLostOctetLeavesMostWordsAndInventsNone(t *testing.T) {
	for _, text := range texts {
		var kept, all, unheard, lines int
		pages := encode(t, 4380, text)
		try := func(octets []byte, sent []pdu.Page) {
			for at := range octets {
				line := without(octets, at)
				kept, lines = kept+readAll(t, line, sent), lines+1
				if len(Read(line, selected)) == 0 {
					unheard++
				}
				for _, p := range sent {
					all += len(wholePiece(&p).head)
				}
			}
		}
		for _, p := range pages {
			try(p.Bytes(), []pdu.Page{p})
		}
		try(pdu.EncodeUMTS(pages), pages)
		t.Logf("%.20q: %d%% of the text kept, %d of %d lines unheard", text, 100*kept/all, unheard, lines)
		if kept < all*6/10 || unheard > lines/20 {
			t.Errorf("%.20q: too little was read", text)
		}
	}
}

func TestH2OtherDamageInventsNoWords(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	cut := func(digits []byte, n int) []byte {
		at := 12 + random.IntN(len(digits)-12)
		return slices.Delete(digits, at, min(at+n, len(digits)))
	}
	for name, damage := range map[string]func([]byte) []byte{
		"a digit":        func(d []byte) []byte { return cut(d, 1) },
		"a stretch":      func(d []byte) []byte { return cut(d, 1+random.IntN(40)) },
		"the end":        func(d []byte) []byte { return cut(d, len(d)) },
		"two octets":     func(d []byte) []byte { return cut(cut(d, 2), 2) },
		"a garbled one":  func(d []byte) []byte { d[random.IntN(len(d))] = '~'; return d },
		"an added octet": func(d []byte) []byte { return slices.Insert(d, 12+random.IntN(len(d)-12), '7', 'E') },
	} {
		t.Run(name, func(t *testing.T) {
			kept := 0
			for range rounds {
				pages := encode(t, 4370, texts[random.IntN(len(texts))])
				p := pages[random.IntN(len(pages))]
				kept += readAll(t, Line{Digits: damage(fmt.Appendf(nil, "%X", p.Bytes())), Octets: 88}, []pdu.Page{p})
			}
			if kept < 10*rounds {
				t.Errorf("only %d bytes of text were read", kept)
			}
		})
	}
}

const rounds = 200

func TestALossInThePaddingLeavesThePageWhole(t *testing.T) {
	for _, text := range []string{texts[0], "Тривога"} {
		page := encode(t, 4370, text)[0]
		for _, at := range []int{60, 87} {
			if got := Read(without(page.Bytes(), at), nil); len(got) != 1 || !got[0].Whole || wholePiece(&got[0].Page).head != text {
				t.Errorf("%q without octet %d: got %+v", text, at, got)
			}
		}
	}
}

func TestW7ADamagedPrimaryNotification(t *testing.T) {
	primary := pdu.NewPrimary(4353, 0x3001, pdu.ETWS{Type: pdu.ETWSTsunami, Alert: true, Popup: true})
	if got := Read(without(primary.Bytes(), 5), selected); len(got) != 1 || got[0].Page != primary {
		t.Errorf("got %+v", got)
	}
	test := pdu.NewPrimary(4355, 0x3001, pdu.ETWS{Type: pdu.ETWSTest, Alert: true})
	for at := range test.Bytes() {
		if got := Read(without(test.Bytes(), at), selected); len(got) > 0 && got[0].Page.Channel != test.Channel {
			t.Errorf("without octet %d a test is %+v", at, got)
		}
	}
}

// A rig plays pages to a collector, a second apart.
type rig struct {
	Collector
	now  time.Time
	said []string
}

// play sends each page with the octet given for it missing, or intact for 0.
func (r *rig) play(pages []pdu.Page, lost ...int) {
	for i := range pages {
		if r.now = r.now.Add(time.Second); lost[i] == 0 {
			if !r.Repeat(r.now.Add(-time.Minute), &pages[i]) {
				r.Intact(r.now, &pages[i])
			}
		} else {
			r.Damaged(r.now, Read(without(pages[i].Bytes(), lost[i]), selected)[0])
		}
		r.wait(0)
	}
}

func (r *rig) wait(d time.Duration) {
	r.now = r.now.Add(d)
	for _, text := range r.Take(r.now) {
		r.said = append(r.said, text.Words)
	}
}

func TestW11Collecting(t *testing.T) {
	gas := encode(t, 4370, texts[1])
	other := encode(t, 4370, strings.Repeat("All clear now. ", 14))
	changed := encode(t, 4370, strings.Replace(texts[1], "ventilation", "all heaters", 1))
	for name, c := range map[string]struct {
		play func(r *rig)
		// gaps has the number of gaps in each text, and words must be in the last.
		gaps  []int
		words string
	}{
		"every page damaged":        {func(r *rig) { r.play(gas, 40, 40, 20) }, []int{3}, "Do not go outside"},
		"one page damaged":          {func(r *rig) { r.play(gas, 0, 40, 0) }, []int{1}, "harbour and the old town"},
		"a damaged repeat":          {func(r *rig) { r.play(gas, 0, 0, 0); r.play(gas, 40, 1, 20) }, nil, ""},
		"a repeat mends it":         {func(r *rig) { r.play(gas, 0, 40, 0); r.play(gas, 0, 0, 0) }, []int{1}, ""},
		"the last page missing":     {func(r *rig) { r.play(gas[:2], 40, 0); r.wait(time.Minute) }, []int{2}, ""},
		"one page again and again":  {func(r *rig) { r.play(slices.Repeat(gas[:1], 12), slices.Repeat([]int{40}, 12)...) }, []int{2}, ""},
		"a new text, an old serial": {func(r *rig) { r.play(gas, 0, 0, 0); r.play(other[:1], 40); r.wait(time.Minute) }, []int{2}, "All clear"},
		"a later page differs":      {func(r *rig) { r.play(gas, 40, 70, 0); r.play(changed, 40, 70, 0) }, []int{2, 2}, "heaters"},
		"the same, a day later":     {func(r *rig) { r.play(gas, 0, 0, 0); r.wait(24 * time.Hour); r.play(gas, 40, 40, 20) }, []int{3}, ""},
	} {
		r := &rig{now: time.Now()}
		c.play(r)
		var gaps []int
		r.said = slices.Compact(r.said)
		for _, words := range r.said {
			gaps = append(gaps, strings.Count(words, pdu.Gap))
			if strings.Contains(words, "All clear") && strings.Contains(words, "112") {
				t.Errorf("%s: two texts were joined: %q", name, words)
			}
		}
		if !slices.Equal(gaps, c.gaps) || c.words != "" && !strings.Contains(r.said[len(r.said)-1], c.words) {
			t.Errorf("%s: got %q", name, r.said)
		}
	}
}

func TestRepeatsThatLoseOtherOctetsGiveTheSameText(t *testing.T) {
	r, pages := &rig{now: time.Now()}, encode(t, 4370, texts[1])
	for _, at := range []int{30, 50, 12, 87, 1, 5, 4} {
		r.play(pages[:1], at)
		r.wait(time.Minute)
	}
	if len(slices.Compact(r.said)) != 1 {
		t.Errorf("got %q", r.said)
	}
}

// The costs were not fitted to these captures.
func TestH2ALostOctetInRealWarnings(t *testing.T) {
	file, err := os.ReadFile("../../../shared/vectors/broadcasts.jsonl")
	if errors.Is(err, os.ErrNotExist) {
		t.Skip("the public test vectors are not beside this checkout")
	} else if err != nil {
		t.Fatal(err)
	}
	lines := 0
	for entry := range bytes.Lines(file) {
		var vector struct{ PDUs []string }
		if err := json.Unmarshal(entry, &vector); err != nil {
			t.Fatal(err)
		}
		for _, digits := range vector.PDUs {
			octets, _ := hex.DecodeString(digits) // what is no page is left out below
			pages, err := pdu.Parse(nil, octets)
			for at := 0; err == nil && len(octets) >= 88 && at < min(len(octets), 120); at++ {
				readAll(t, without(octets, at), pages)
				lines++
			}
		}
	}
	if t.Log(lines, "lines"); lines == 0 {
		t.Error("no vector was tried")
	}
}

func FuzzRead(f *testing.F) {
	pages := encode(f, 4370, texts[1])
	f.Add(without(pages[0].Bytes(), 9).Digits, 88)
	f.Add(without(pdu.EncodeUMTS(pages), 99).Digits, 256)
	f.Add([]byte("3001110103"), 6)
	f.Fuzz(func(t *testing.T, digits []byte, octets int) {
		var c Collector
		now := time.Now()
		for _, r := range Read(Line{Digits: digits, Octets: octets}, selected) {
			if r.Whole {
				c.Intact(now, &r.Page)
			} else {
				c.Damaged(now, r)
			}
		}
		for _, text := range c.Take(now.Add(time.Hour)) {
			if !strings.Contains(text.Words, pdu.Gap) {
				t.Errorf("no gap in %q", text.Words)
			}
		}
	})
}
