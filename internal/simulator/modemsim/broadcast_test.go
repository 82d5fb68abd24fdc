package modemsim

import (
	"fmt"
	"strings"
	"testing"

	"cbd/pdu"
)

func cbm(octets []byte) string { return fmt.Sprintf("+CBM: %d | %X", len(octets), octets) }

func TestDeafUntilEveryStepIsTaken(t *testing.T) {
	const cnmi, cscb = "AT+CNMI=1,0,2,0,1", `AT+CSCB=0,"4370"`
	for _, test := range []struct {
		opts  Options
		steps []string
	}{
		{Options{}, []string{cnmi, cscb}},
		{Options{}, []string{cscb, "AT+CNMI=0,0,2", cnmi}},
		{Options{}, []string{cnmi, cscb + `,"0-15"`, cscb + `,"0-255"`}},
		{Options{Personality: "quectel-eg25", Misrouted: true}, []string{cnmi, cscb, `AT+QURCCFG="urcport","all"`}},
		{Options{Personality: "sim7600", Misrouted: true}, []string{cnmi, cscb, "AT+CATR=0"}},
		{Options{Personality: "sim800"}, []string{cnmi, cscb, "AT+CSCB=1"}},
		{Options{Personality: "cinterion"}, []string{cnmi, cscb, `AT^SCFG="SMS/CB","1"`}},
		{Options{Personality: "intel-xmm"}, []string{cnmi, cscb, "AT+XCMAS=1"}},
		{Options{Personality: "mediatek"}, []string{cnmi, cscb, "AT+ECSCBSW=1"}},
	} {
		m := start(t, test.opts)
		c, p := dial(t, m), page(t, 4370, "Тривога")
		for _, step := range test.steps {
			equal(t, test.opts.Personality+" before "+step, m.Broadcast(p), 0)
			c.ask(step)
		}
		equal(t, "pages delivered", m.Broadcast(p, page(t, 4371, "other")), 1)
		equal(t, test.opts.Personality, c.pending(), cbm(p.Bytes()))
	}
}

func TestMode0HoldsPagesBack(t *testing.T) {
	m, c := listening(t, Options{})
	c.ask("AT+CNMI=0,0,2")
	p := page(t, 50, "held")
	m.Broadcast(p)
	c.talk("AT+CNMI=1,0,2,0,0 -> OK")
	equal(t, "released", c.pending(), cbm(p.Bytes()))
}

func TestOnce(t *testing.T) {
	m, _ := listening(t, Options{Once: true})
	p := page(t, 50, "once")
	equal(t, "pages delivered", m.Broadcast(p, p, page(t, 50, "other")), 2)
}

func TestUMTSLayoutGoesThroughWhole(t *testing.T) {
	m, c := listening(t, Options{})
	pages, _ := pdu.EncodeText(4370, 1, "", strings.Repeat("long ", 30))
	octets := pdu.EncodeUMTS(pages)
	equal(t, "delivered", m.BroadcastOctets(octets), true)
	equal(t, "junk delivered", m.BroadcastOctets([]byte{1}), false)
	equal(t, "output", c.pending(), cbm(octets))
}

func TestTextMode(t *testing.T) {
	m, c := listening(t, Options{Personality: "text-only"})
	for charset, want := range map[string]string{
		"IRA":   "Caf?" + strings.Repeat("\r", 89),
		"GSM":   "Caf\x05" + strings.Repeat("\r", 89),
		"UTF-8": "Café" + strings.Repeat("\r", 89),
		"UCS2":  "00430061006600E9" + strings.Repeat("000D", 89),
	} {
		c.ask(`AT+CSCS="` + charset + `"`)
		m.Broadcast(page(t, 50, "Café"))
		equal(t, charset, c.raw("AT"), "\r\n+CBM: 16400,50,15,1,1\r\n"+want+"\r\n\r\nOK\r\n")
	}
	p := page(t, 50, "Я")
	m.Broadcast(p)
	equal(t, "UCS-2 page", c.pending(), fmt.Sprintf("+CBM: 16400,50,%d,1,1 | 042F%s", p.Coding, strings.Repeat("000D", 40)))
}

func TestStoredPages(t *testing.T) {
	m := start(t, Options{Personality: "cbmi-only"})
	c, p := dial(t, m), page(t, 50, "stored")
	c.ask(`AT+CNMI=2,0,1;+CSCB=0,"50"`)
	m.Broadcast(p)
	c.talk(fmt.Sprintf(`
		AT+CMGR=1 -> +CBMI: "BM",1 | +CMS ERROR: 321
		AT+CPMS="BM" -> +CPMS: 1,32,0,32,0,32 | OK
		AT+CMGR=1 -> +CMGR: 0,,88 | %X | OK
		AT+CMGD=1;+CPMS? -> +CPMS: "BM",0,32,"SM",0,32,"SM",0,32 | OK`, p.Bytes()))
	for range storageSize {
		m.Broadcast(p)
	}
	equal(t, "pages into a full storage", m.Broadcast(p), 0)
	equal(t, "stored", m.Stored(), storageSize)
}

func TestVendorWarningLines(t *testing.T) {
	primary := pdu.NewPrimary(4353, 7, pdu.ETWS{Type: 1, Alert: true, Popup: true})
	secondary := page(t, 4353, "Tsunami")
	for _, test := range []struct{ personality, enable, want string }{
		{"intel-xmm", "AT+XETWCFG=1,1,0,0;+XETWNTFYSTART=2", fmt.Sprintf("+XETWPRIWARN: 7,4353,896,0 | +XETWSECWARN: 88 | %X", secondary.Bytes())},
		{"mediatek", "AT+ECSCBSW=1;+ETWS=5", `+ETWS: 896,4353,7,"00101" | ` + cbm(secondary.Bytes())},
	} {
		m, c := listening(t, Options{Personality: test.personality})
		equal(t, "before enabling", m.Broadcast(primary, secondary), 0)
		c.ask(test.enable)
		m.Broadcast(primary, secondary)
		equal(t, test.personality, c.pending(), test.want)
	}
}

func TestBroadcastInReply(t *testing.T) {
	m, c := listening(t, Options{StubbornEcho: true})
	p := page(t, 50, "inside")
	m.BroadcastInReply(p, p)
	equal(t, "output", c.ask("AT+CGMI"), "AT+C | "+cbm(p.Bytes())+" | GMI | cbd | "+cbm(p.Bytes())+" | OK")
}
