package at

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cbd/modem/internal/source"
	"cbd/pdu"
)

func describeRegistration(r registration) string {
	state := []string{"out", "home", "visiting"}[r.roaming]
	if !r.cell.Located {
		return state
	}
	return strings.Join(strings.Fields(fmt.Sprintf("%s %X/%X %s %s", state, r.cell.Area, r.cell.ID, r.cell.Technology, r.cell.Network)), " ")
}

var registrationLines = map[string]string{
	`+CREG: 1`:                    "home",
	`+CREG: 2`:                    "out",
	`+CREG: 0,5`:                  "visiting",
	`+CREG: 2,,`:                  "out",
	`+CREG: 2,0,00,0`:             "out",
	`+CREG: 1,"0000","0000"`:      "home",
	`+CREG: 2,3,"1A2B","0C"`:      "out",
	`+CREG: 1,"0001","0002"`:      "home 1/2",
	`+CREG: 1,1,2,0`:              "home 1/2 gsm",
	`+CREG: 2,1,1,2`:              "home 1/2",
	`+CREG: 1,1,"1A2B","0C"`:      "home 1A2B/C",
	`+CREG:002,001,"18d8","ffff"`: "home 18D8/FFFF",
	`+CREG: 2, 5, 81e, 7b09f, 6`:  "visiting 81E/7B09F umts",
	`+CREG: 6,"0031004100320042","0030003000300043"`: "home 1A2B/C",
	`+CGREG: 2,1,"1A2B","00C0FFEE",3,"01"`:           "home 1A2B/C0FFEE gsm",
	`+CEREG: 5,"1A2B","00C0FFEE"`:                    "visiting 1A2B/C0FFEE lte",
	`+CEREG: 1,"1A2B","00C0FFEE",13,,,"junk"`:        "home 1A2B/C0FFEE lte",
	`+CEREG: 2,1,1F00,20,79D903,7`:                   "home 1F00/79D903 lte",
	`+C5GREG: 1,"0A1B2C","0FFFFFFFFE",11,1,"01"`:     "home A1B2C/FFFFFFFFE nr",
}

func TestRegistrationLines(t *testing.T) {
	for line, want := range registrationLines {
		name, rest := splitLine(line)
		d, _ := domainNamed(name)
		if r, ok := parseRegistration(d, splitFields(rest)); !ok || describeRegistration(r) != want {
			t.Errorf("%s: got %q, want %q", line, describeRegistration(r), want)
		}
	}
}

func TestOneCellFromSeveralDomains(t *testing.T) {
	r, outbox := idleReceiver(256)
	for _, step := range [][]string{
		{`+CEREG: 1,"0A","100",7`, "home A/100 lte"},
		{`+CREG: 1,"FFFE","100",7`},
		{`+CGREG: 1`},
		{`ask`},
		{`+COPS: 0,0,"Name",7`},
		{`+COPS: 0,2,"310026",7`, "home A/100 lte 310026"},
		// The circuit domain is first with the next cell, and has another area code.
		{`+CREG: 1,"FFFE","101",7`, "home A/101 lte 310026"},
		{`+CEREG: 1,"0A","101",7`},
		{`+CREG: 2,1,"FFFE","101",7`},
		// An answer that was asked for before the move names the wrong network.
		{`+CEREG: 1,"0B","200",7`, "home B/200 lte"},
		{`+COPS: 0,2,"310026",7`},
		{`ask`},
		{`+COPS: 0,2,"003300310030003400310030",7`, "home B/200 lte 310410"},
		{`+CEREG: 2`},
		{`+CGREG: 2`},
		{`+CREG: 2,"0000","0000"`},
		{`+CREG: 5,"0C","30"`, "visiting C/30"},
		{`ask`},
		{`+COPS: 0,2,"20801",0`, "visiting C/30 gsm 20801"},
		{`+CGREG: 5,"0C","30"`},
		{`+CREG: 5,"0C","31"`, "visiting C/31 gsm 20801"},
	} {
		if step[0] == "ask" {
			c := newCall("AT+COPS?")
			c.move = r.cells.moves.Load()
			r.pending.Store(c)
			continue
		}
		r.modemLine(step[0])
		var got []string
		for len(outbox.Events()) > 0 {
			event := <-outbox.Events()
			got = append(got, describeRegistration(registration{roaming: event.Roaming, cell: event.Cell}))
		}
		if !slices.Equal(got, step[1:]) {
			t.Fatalf("%s: got %q, want %q", step[0], got, step[1:])
		}
	}
}

func TestFilterReplies(t *testing.T) {
	for line, want := range map[string]string{
		`+CSCB: 0,"4370, 50,51,",""`:         "50-51,4370",
		`+CSCB: 0,"00350030",""`:             "50",
		`+CSCB: 0,"0050"`:                    "50",
		`+CSCB: 1,"0-0,0-0,0-0,00000","0"`:   "",
		`+CSCB: 0,(4370-4399),()`:            "4370-4399",
		`+CSCB: 0, (50,4370), (0-255)`:       "50,4370",
		`+CSCB: 0,("50","4370-4371"),""`:     "50,4370-4371",
		`+CSCB: 0,((1-2),(5)),[]`:            "1-2,5",
		`+CSCB: 0,"(50,52)",""`:              "50,52",
		`+CSCB: 1,(),()`:                     "",
		`+CSCB: 0`:                           "",
		`+CSCB: 0,"0-65535","0-15,72,0-255"`: "0-65535",
	} {
		if f, err := parseFilter([]string{line}); err != nil || f.channels.String() != want || f.limitsCodings() {
			t.Errorf("%s: got %+v, %v", line, f, err)
		}
	}
	if _, err := parseFilter([]string{`+CSCB: 0,"70000"`}); err == nil {
		t.Error("an impossible channel was taken")
	}
}

func TestW7VendorLinesWithABareWarningType(t *testing.T) {
	page, _, err := parseVendorPrimary("+ETWS", `1,4353,8193,"44010"`)
	if got, _ := page.ETWS(); err != nil || page.Channel != 4353 || got != (pdu.ETWS{Type: 1, Alert: true}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestIntelSecondaryNotificationInFields(t *testing.T) {
	r, outbox := idleReceiver(256)
	page, _ := onTheWire(t)
	r.framer.feed(fmt.Appendf(nil, "\r\n+XETWSECWARN: %d,%d,%d,1,1\r\n%X\r\n", page.Serial, page.Channel, page.Coding, page.Bytes()[6:]))
	if len(outbox.Events()) != 1 || (<-outbox.Events()).Page != page {
		t.Error("the page did not come")
	}
}

func TestTextModeCharsets(t *testing.T) {
	header := frameHeader{kind: bodyText, fields: "16,4370,15,1,1"}
	for set, body := range map[charset]string{
		charsetUTF8: "Grüße @", "8859-1": "Gr\xfc\xdfe @", charsetGSM: "Gr\x7e\x1ee \x00",
		charsetHex: "47727E1E652000", charsetUCS2: "0047007200FC00DF006500200040",
	} {
		page, err := parseTextPage(header, []byte(body), set)
		if got := pdu.Decode([]pdu.Page{page}).Text; err != nil || got != "Grüße @" {
			t.Errorf("%s: got %q, %v", set, got, err)
		}
	}
}

func TestX2SeptetsThatTheModemHasConvertedAreNotTrusted(t *testing.T) {
	header := frameHeader{kind: bodyText, fields: "16,4370,72,1,1"}
	for filler, trusted := range map[string]bool{"\x04": true, "?": false, "\xe8": false} {
		line, ok := damagedTextPage(header, []byte(strings.Repeat("a"+filler+"z", pageSeptets/3)), charsetGSM)
		if !ok || line.Converted != trusted || (len(line.Digits) > 12) != trusted {
			t.Errorf("with %q: got %+v", filler, line)
		}
	}
}

func FuzzReplies(f *testing.F) {
	for line := range registrationLines {
		f.Add(line)
	}
	for _, line := range []string{`+CSCB: 0,"1,5-9,30","0-15"`, `+CNMI: 2,1,0,0,0`, `+COPS: 0,2,"26201",7`, `+ETWS: 384,4352,1`} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		name, rest := splitLine(line)
		values := splitFields(rest)
		for d := range domainCount {
			if r, _ := parseRegistration(d, values); r.roaming == source.Unregistered && r.cell.Located {
				t.Errorf("a cell without registration: %+v", r)
			}
		}
		if cell, ok := parseOperator(values); ok && len(cell.Network.MCC()) != 3 {
			t.Errorf("network %q", cell.Network)
		}
		if r, ok := parseRouting(values); ok {
			if again, _ := parseRouting(splitFields(strings.TrimPrefix(r.command(), "AT+CNMI="))); again != r {
				t.Errorf("%+v is written as %+v", r, again)
			}
		}
		if page, isPrimary, err := parseVendorPrimary(name, rest); isPrimary && err == nil && !page.Primary {
			t.Errorf("not a primary: %+v", page)
		}
		if f, err := parseFilter([]string{line}); err == nil {
			if wide := source.Widen(f.channels, 2); len(wide) > 2 || len(f.channels.Without(wide)) > 0 {
				t.Errorf("%v is widened to %v", f.channels, wide)
			}
		}
		if traced := source.TraceLine("m", '<', maskLine(nil, line, classifyLine(line))); strings.IndexAny(traced, "\r\n\x1b") != len(traced)-1 {
			t.Errorf("traced as %q", traced)
		}
	})
}
