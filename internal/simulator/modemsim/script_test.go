package modemsim

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"cbd/pdu"
)

func do(t *testing.T, m *Modem, line string) string {
	t.Helper()
	said, err := m.Do(line)
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return said
}

// pages returns the pages that the modem has sent unasked.
func (c *client) pages() (pages []pdu.Page) {
	c.t.Helper()
	for _, match := range regexp.MustCompile(`\+CBM: \d+ \| (\w+)`).FindAllStringSubmatch(c.pending(), -1) {
		octets, _ := hex.DecodeString(match[1])
		var err error
		if pages, err = pdu.Parse(pages, octets); err != nil {
			c.t.Fatal(err)
		}
	}
	return pages
}

func TestSend(t *testing.T) {
	m, c := listening(t, Options{})
	equal(t, "said", do(t, m, `send 50 scope=area code=5 update=2 language=de "Grüße\nx=1"`), "50:0x8052 page 1 of 1 delivered")
	content := pdu.Decode(c.pages())
	equal(t, "content", fmt.Sprint(content.Language, " ", content.Text), "de Grüße\nx=1")

	do(t, m, "send 7 serial=0x1234 coding=0x48 pages=3,1,1 "+strings.Repeat("x", 100))
	var headers []string
	for _, p := range c.pages() {
		headers = append(headers, fmt.Sprintf("%X %X %d/%d", p.Serial, p.Coding, p.Number, p.Total))
	}
	equal(t, "headers", strings.Join(headers, ", "), "1234 48 3/3, 1234 48 1/3, 1234 48 1/3")
}

func TestSameTextIsARepeatAndAnotherIsNew(t *testing.T) {
	m, _ := listening(t, Options{})
	first := do(t, m, "send 50 one")
	equal(t, "the same text", do(t, m, "send 50 one") == first, true)
	equal(t, "another text", do(t, m, "send 50 two") == first, false)
}

func TestSendWithArea(t *testing.T) {
	m, c := listening(t, Options{})
	do(t, m, "send 4371 circle=52.5,13.4,2000 polygon=0,0,0,1,1,1 wait=10s Flood")
	area, err := pdu.ParseArea(c.pages()[0].Area)
	if err != nil || len(area.Circles) != 1 || len(area.Polygons) != 1 || area.Wait != 10*time.Second ||
		math.Abs(area.Circles[0].Centre.Longitude-13.4) > 0.001 || area.Circles[0].Metres != 2000 {
		t.Errorf("area %+v, %v", area, err)
	}
}

func TestOtherBroadcasts(t *testing.T) {
	m, c := listening(t, Options{})
	sent := page(t, 50, "hex")
	for _, line := range []string{"etws tsunami popup=off", "trigger shared=on 4371:0x4010", fmt.Sprintf("hex % x", sent.Bytes())} {
		do(t, m, line)
	}
	pages := c.pages()
	warning, _ := pages[0].ETWS()
	trigger, _ := pages[1].Trigger()
	equal(t, "primary", warning, pdu.ETWS{Type: pdu.ETWSTsunami, Alert: true})
	equal(t, "its channel", pages[0].Channel, 4353)
	equal(t, "trigger", fmt.Sprint(trigger), "{true [{4371 16400}]}")
	equal(t, "hex", pages[2], sent)
	do(t, m, `raw "+CBM: 88\r\nnonsense"`)
	equal(t, "raw", c.pending(), "+CBM: 88 | nonsense")
}

func TestSaysWhyAPageIsNotDelivered(t *testing.T) {
	m := start(t, Options{})
	check := func(reason string) {
		t.Helper()
		equal(t, "said", do(t, m, "send 50 serial=1 x"), "50:0x0001 page 1 of 1 not delivered: "+reason)
	}
	check("no program has the port open")
	c := dial(t, m)
	check("+CNMI has broadcasts switched off")
	c.ask("AT+CNMI=2,0,2")
	check("+CSCB does not accept channel 50")
	c.ask(`AT+CSCB=0,"50","1"`)
	check("+CSCB does not accept coding scheme 15")
	do(t, m, "hang")
	check("the modem hangs")
	do(t, m, "unplug")
	check("the modem is unplugged")
	equal(t, "plug", do(t, m, "plug"), m.Device())
}

func TestControls(t *testing.T) {
	m, _ := listening(t, Options{})
	for _, step := range [][2]string{
		{"# nothing", "listening  yes"},
		{"cell", "area=0x1A2B id=0x102 (at home)"},
		{"cell technology=nr area=7 id=0xFFFFFFFFF", "technology=nr area=0x7 id=0xFFFFFFFFF"},
		{"network 26201", "network=26201 technology=nr area=0x7 id=0xFFFFFFFFF (roaming)"},
		{"coverage off", "(not registered)"},
		{"cell roaming=off", "(at home)"},
		{"radio off", "no: the radio is off"},
		{"radio on", "listening  yes"},
		{"card cbmi 50,4096", "EF_CBMI    00321000FFFFFFFFFFFF"},
		{"card locked", "(locked)"},
		{"card swap iccid=894900000000000001 slots=1", "894900000000000001 (ready); writes 0, downloads 0\nEF_CBMI    FFFF"},
		{"forget", "no: +CNMI has broadcasts switched off"},
	} {
		do(t, m, step[0])
		if status := do(t, m, "status"); !strings.Contains(status, step[1]) {
			t.Errorf("after %q, the status lacks %q:\n%s", step[0], step[1], status)
		}
	}
	do(t, m, "card cbmir 1-9")
	do(t, m, "card pws 2")
	equal(t, "files", fmt.Sprintf("%X %X", m.Card().File(FileCBMIR), m.Card().File(FilePWS)), "00010009 02")
}

func TestMistakesChangeNothing(t *testing.T) {
	m, c := listening(t, Options{})
	before := do(t, m, "status")
	for line, want := range map[string]string{
		"dance":                                `no command "dance"`,
		"send":                                 "the channel must be a number",
		"send 65536 x":                         "from 0 to 65535",
		"send 50":                              "the text is missing",
		`send 50 "open`:                        "must end with one",
		"send 50 colour=red x":                 `no option "colour"`,
		"send 50 code=1 code=2 x":              "given twice",
		"send 50 serial=1 code=2 x":            "already holds",
		"send 50 scope=world x":                "one of cell-immediate",
		"send 50 pages=2 x":                    "the text makes 1",
		"send 50 language=english x":           "two-letter",
		"send 50 coding=1 Я":                   "7-bit alphabet",
		"send 50 circle=1,2 x":                 "LAT,LON,METRES",
		"send 50 circle=NaN,2,3 x":             "degrees",
		"send 50 polygon=1,2,3,4 x":            "corners",
		"send 50 layout=umts pages=1 x":        "goes whole",
		"send 50 " + strings.Repeat("x", 2000): "at most 15",
		"etws flood":                           "one of earthquake",
		"trigger":                              "1 to 20 warnings",
		"hex 123":                              "pairs",
		"hex 1234":                             "'raw'",
		"cell id=5 technology=6g":              "one of gsm",
		"network 262":                          "5 to 6 digits",
		"card cbmi 1-6":                        "does not fit",
		"card swap home=x":                     "digits",
		"card eat":                             "one of ready",
		"unplug now":                           `did not expect "now"`,
		"plug":                                 "already plugged",
		"sleep 5":                              "such as 500ms",
	} {
		if _, err := m.Do(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", line, err, want)
		}
	}
	equal(t, "status", do(t, m, "status"), before)
	equal(t, "output", c.pending(), "")
}

func TestWait(t *testing.T) {
	m := start(t, Options{})
	if _, err := m.Do("wait timeout=1ms"); err == nil || !strings.Contains(err.Error(), "no program has the port open") {
		t.Errorf("waiting in vain: %v", err)
	}
	results := make(chan error)
	for _, line := range []string{"wait 50,60", "sleep 1h"} {
		go func() {
			_, err := m.Do(line)
			results <- err
		}()
	}
	dial(t, m).ask(`AT+CNMI=2,0,2;+CSCB=0,"50-60"`)
	equal(t, "wait", <-results, nil)
	m.Close()
	equal(t, "sleep is cut short", errors.Is(<-results, errClosed), true)
}

func TestRun(t *testing.T) {
	for _, test := range []struct {
		input, output, err string
		interactive        bool
	}{
		{"\ufeff# a comment\r\n\r\nsleep 1ms\r\nbad\x1b[0m\nhelp", "", `s:4: there is no command "bad\x1b[0m"; try 'help'`, false},
		{"sleep 0s\n" + strings.Repeat("x", 2*scriptLineLimit), "", "s:2: the line is longer than 65536 bytes", false},
		{"plug\nquit\nhelp", "> plug: the modem is already plugged in\n> ", "quit", true},
		{"sleep 0s", "", "<nil>", false},
	} {
		var output strings.Builder
		err := start(t, Options{}).Run(Script{"s", strings.NewReader(test.input), &output, test.interactive})
		equal(t, "error", fmt.Sprint(err), test.err)
		equal(t, "output", output.String(), test.output)
	}
}

func TestDrainWaitsForTheClient(t *testing.T) {
	m, c := listening(t, Options{})
	do(t, m, "send 50 last words")
	equal(t, "behind", m.behind(), true)
	c.until(`\+CBM: 88\r\n\w+\r\n`)
	m.Drain(context.Background())
	equal(t, "behind after reading", m.behind(), false)
}
