package modemsim

import (
	"strings"
	"testing"

	"cbd/pdu"
)

func TestDialogues(t *testing.T) {
	for _, test := range []struct {
		name     string
		opts     Options
		dialogue string
	}{
		{"syntax", Options{}, `
			at+cgmi;+cmee? -> cbd | +CMEE: 0 | OK
			AT+CGMI;+NONE;+CGMM -> cbd | ERROR
			AT+CSCB=0,"1 -> ERROR
			AT+CSCB=0,50 -> ERROR
			AT+CSCB=0,"65536" -> ERROR
			AT+CSCB=0,"1","256" -> ERROR
			AT+CSCB=0,"` + strings.Repeat("1,", defaultLineLimit) + `1" -> ERROR
			AT+CIMI -> 001010123456789 | OK
			AT+CNMI=2,1,0,2;+CNMI=,,2;+CNMI? -> +CNMI: 0,0,2,0,0 | OK
			ATZ;+CNMI? -> +CNMI: 0,0,0,0,0 | OK`},
		{"UCS2", Options{Charset: "UCS2", CNMI: "2,1,0,2,0"}, `
			AT+CNMI? -> +CNMI: 2,1,0,2,0 | OK
			AT+COPS=3,2;+COPS? -> +COPS: 0,2,"00300030003100300031",7 | OK
			AT+CSCB=0,"00350030";+CSCB? -> +CSCB: 0,"00350030","" | OK
			AT+CSCS="004900520041";+CSCB? -> +CSCB: 0,"50","" | OK`},
		{"busy card", Options{CardState: CardBusy}, `
			AT+CNMI? -> +CMS ERROR: 314
			AT+CPIN? -> ERROR
			AT+CMEE=1;+CPIN? -> +CME ERROR: 14`},
		{"locked card", Options{CardState: CardLocked}, `
			AT+CPIN?;+CSCB=0 -> +CPIN: SIM PIN | OK
			AT+CMEE=2;+CRSM=192,28485 -> +CME ERROR: SIM PIN required`},
		{"needed card", Options{CardState: CardAbsent, NeedsCard: true}, `
			AT+CREG?;+COPS?;+CSCB? -> +CREG: 0,0 | +COPS: 0 | +CMS ERROR: 310`},
		{"", Options{Personality: "quectel-eg25"}, `
			AT+CNMI=,,2;+CNMI? -> +CNMI: 2,1,2,0,0 | OK
			AT+CNMI=2,1,1 -> +CMS ERROR: 303
			AT+CPMS="BM" -> +CMS ERROR: 302
			AT+QURCCFG="urcport" -> +QURCCFG: "urcport","usbat" | OK`},
		{"", Options{Personality: "sim7600"}, `
			AT+CNMI=2,1,2 -> +CMS ERROR: 303
			AT+CSCB? -> +CSCB: 1,"","" | OK
			AT+CSCB=0,"1-5";+CSCB=0,"9";+CSCB=0;+CSCB=1,"3";+CSCB? -> +CSCB: 0,"1-2,4-5,9","" | OK
			AT+CRSM=192,28485 -> ERROR
			AT+CRSM=176,28485,0,0,2,,"7FFF" -> ERROR`},
		{"", Options{Personality: "sim800"}, `
			AT+CSCB=0,"1-5" -> ERROR
			AT+CSCB=0,"20,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15","0,1,2,3,4,5" -> OK
			AT+CSCB? -> +CSCB: 0,"1,2,3,4,5,6,7,8,9,10,11,12,13,14,20","0,1,2,3,4" | OK
			AT+CSCB=0;+CSCB=0,"7";+CSCB=1;+CSCB? -> +CSCB: 0,"7","0-255" | OK
			AT+CEREG? -> ERROR`},
		{"", Options{Personality: "qualcomm"}, `
			AT+CSCB=0,"1";+CSCB=0,"2" -> +CMS ERROR: 302
			AT+CSCB=0;+CSCB=0,"2";+CSCB? -> +CSCB: 0,"2","" | OK
			AT+CRSM=176,28485,0,0,2 -> +CRSM: 144, 0, FFFF | OK`},
		{"", Options{Personality: "cinterion"}, `
			AT+CSCB=0,"1-5,11-15,21-25,31-35,41-45,51-55,61-65,71-75" -> OK
			AT+CSCB=0,"99" -> +CMS ERROR: 322
			AT+CSCB=1;+CSCB? -> +CSCB: 1,"","" | OK`},
		{"", Options{Personality: "huawei"}, `
			AT+CSCB=0;+CSCB? -> +CSCB: 0,"0-65535","" | OK
			AT+CSCB=1,"5";+CSCB? -> +CSCB: 0,"0-4,6-65535","" | OK`},
		{"", Options{Personality: "text-only"}, `AT+CMGF=?;+CMGF=0 -> +CMGF: (1) | +CMS ERROR: 303`},
		{"", Options{Personality: "cbmi-only"}, `AT+CNMI=2,0,2 -> +CMS ERROR: 303`},
		{"", Options{Personality: "mediatek"}, `
			AT+CSCB=0,"1","1,2";+CSCB=0,"7","";+CSCB=1,"","2";+CSCB? -> +CSCB: 0,"7","1" | OK`},
	} {
		t.Run(test.name+test.opts.Personality, func(t *testing.T) { dial(t, start(t, test.opts)).talk(test.dialogue) })
	}
}

func TestEcho(t *testing.T) {
	for stubborn, want := range map[bool]string{false: "\r\nOK\r\n", true: "AT\r\r\nOK\r\n"} {
		c := dial(t, start(t, Options{StubbornEcho: stubborn}))
		equal(t, "at first", c.raw("ATE0"), "ATE0\r\r\nOK\r\n")
		equal(t, "after ATE0", c.raw("AT"), want)
	}
}

func TestInterruptedAndSplitReply(t *testing.T) {
	c := dial(t, start(t, Options{Interrupt: true, SplitSeed: 1}))
	equal(t, "output", c.raw("AT+CGMI"), "AT+C\r\n+CMTI: \"SM\",1\r\nGMI\r\r\ncbd\r\n\r\nRING\r\n\r\nOK\r\n")
}

func TestRegistrationLines(t *testing.T) {
	for _, test := range []struct {
		personality string
		technology  pdu.Technology
		want        string
	}{
		{"", pdu.LTE, `+CREG: 1,"00AB","00000C0D",7 | +CEREG: 1,"00AB","00000C0D",7`},
		{"", pdu.NR, `+CREG: 0 | +CEREG: 0 | +C5GREG: 1,"0000AB","0000000C0D",11,1,"01"`},
		{"sim800", pdu.GSM, `+CREG: 1,"00AB","0C0D" | +CGREG: 1,"00AB","0C0D"`},
		{"sim7600", pdu.LTE, `+CEREG: 1,AB,C0D,7`},
		{"qualcomm", pdu.UMTS, `+CREG: 1, AB, C0D, 2 | +CGREG: 1, AB, C0D, 2 | +CEREG: 0`},
		{"huawei", pdu.LTE, `+CREG: 1,"00ab","00000c0d",7 | +CEREG: 1,"00ab","00000c0d",7`},
		{"text-only", pdu.LTE, `+CREG:001,"00AB","00000C0D",7 | +CEREG:001,"00AB","00000C0D",7`},
		{"cbmi-only", pdu.LTE, `+CREG: 2,1,"00AB","00000C0D",7 | +CEREG: 2,1,"00AB","00000C0D",7`},
		{"intel-xmm", pdu.LTE, `+CREG: 1,"00AB","00000C0D",7 | +CEREG: 1,"00AB","01","00000C0D",7`},
	} {
		m := start(t, Options{Personality: test.personality})
		c := dial(t, m)
		m.SetRoaming(true)
		m.SetRoaming(false)
		equal(t, "before it is asked for", c.pending(), "")
		for _, register := range registers {
			c.ask("AT" + register + "=2")
		}
		m.SetCell(pdu.Cell{Network: TestNetwork, Technology: test.technology, Area: 0xab, ID: 0xc0d, Located: true})
		equal(t, test.personality, c.pending(), test.want)
	}
}

func TestRoamingAndCoverage(t *testing.T) {
	m, c := listening(t, Options{})
	c.ask("AT+CREG=1;+COPS=3,2")
	m.SetRoaming(true)
	m.LoseCoverage()
	c.talk(`AT+COPS? -> +CREG: 5 | +CREG: 2 | +COPS: 0 | OK`)
	equal(t, "accepts in limited service", m.Accepts(4370), true)
	m.SetRadio(false)
	c.talk(`AT+CFUN? -> +CREG: 0 | +CFUN: 4 | OK`)
	equal(t, "accepts in flight mode", m.Accepts(4370), false)
}

func TestRebootKeepsOnlySavedSettings(t *testing.T) {
	m, c := listening(t, Options{Personality: "quectel-eg25"})
	c.ask("AT+CREG=2")
	m.Reboot()
	equal(t, "boot lines", c.pending(), "RDY | +CPIN: READY | +QUSIM: 1 | +QIND: SMS DONE | +QIND: PB DONE")
	c.talk(`AT+CNMI?;+CREG? -> +CNMI: 1,0,2,0,0 | +CREG: 0,1 | OK`)
	m.ForgetSettings()
	c.talk(`AT+CNMI?;+CSCB? -> +CNMI: 2,1,0,0,0 | +CSCB: 0,"","" | OK`)
}

func TestHungModemIgnoresInput(t *testing.T) {
	m, _ := listening(t, Options{})
	m.Hang(true)
	equal(t, "reads input", m.takeInput(m.port, "AT\r"), false)
	equal(t, "pages", m.Broadcast(page(t, 50, "x")), 0)
	m.Hang(false)
	equal(t, "pages afterwards", m.Broadcast(page(t, 50, "x")), 1)
}
