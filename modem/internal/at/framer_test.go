package at

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"log/slog"

	"cbd/modem/internal/source"
	"cbd/pdu"
)

// frameLog is a frameSink that writes down what it is given.
type frameLog struct {
	frames  []string
	pending *call
	set     charset
}

func (l *frameLog) add(format string, a ...any) {
	l.frames = append(l.frames, fmt.Sprintf(format, a...))
}

func (l *frameLog) modemLine(line string)               { l.add("%s", line) }
func (l *frameLog) octets(_ frameHeader, octets []byte) { l.add("pdu %d", len(octets)) }
func (l *frameLog) text(_ frameHeader, body []byte)     { l.add("text %s", bytes.TrimRight(body, "\r")) }
func (l *frameLog) shortMessage(string)                 { l.add("sms") }
func (l *frameLog) skip(error)                          { l.add("bad") }
func (l *frameLog) lost(frameHeader, error)             { l.add("bad") }
func (l *frameLog) damaged(frameHeader, []byte, error)  { l.add("damaged") }
func (l *frameLog) doubt(sign)                          {}
func (l *frameLog) waiting() *call                      { return l.pending }
func (l *frameLog) charset() charset                    { return l.set }

func frame(command string, pieces ...string) []string {
	log := &frameLog{}
	if command != "" {
		log.pending = newCall(command)
	}
	f := framer{sink: log}
	for _, piece := range pieces {
		f.feed([]byte(piece))
	}
	f.quiet()
	f.quiet() // a body that has not begun gets a longer wait
	return log.frames
}

type framingCase struct {
	name, command, input string
	want                 []string
}

func framingCases() []framingCase {
	body := "001011120F11" + strings.Repeat("8D", 82) + "\r\n"
	page := "\r\n+CBM: 88\r\n" + body
	const textHeader, sms = "\r\n+CBM: 16,4370,1,1,1\r\n", "\r\n+CMT: \"+15550100\",,\"26/12/20,03:18:36+00\""
	padded := func(text string) string {
		return textHeader + text + strings.Repeat("\r", pageSeptets-countSeptets([]byte(text))) + "\r\n"
	}
	list := func(frames ...string) []string { return frames }
	return []framingCase{
		{"a page", "", page, list("pdu 88")},
		{"LF alone, lower case, no space", "", "+CBM:88\n" + strings.ToLower(body), list("pdu 88")},
		{"an empty line before the body", "", "+CBM: 88\r\n\r\n" + body, list("pdu 88")},
		{"a short page", "", "+CBM: 7\r\n001011120F1141\r\n", list("pdu 7")},
		{"a whole page, miscounted", "", "+CBM: 82\r\n" + body, list("pdu 88")},
		{"a page that lost bytes", "", "+CBM: 88\r\n" + body[4:] + page, list("damaged", "pdu 88")},
		{"bad hex", "", "+CBM: 88\r\nZZ" + body + page, list("damaged", "pdu 88")},
		{"no body", "", "+CBM: 88\r\n" + page, list("bad", "pdu 88")},
		{"no body, then a boot", "", "+CBM: 88\r\nRDY\r\n", list("RDY", "bad")},
		{"a page that lost half", "", "+CBM: 88\r\n" + body[88:], list("damaged")},
		{"a page that lost a digit, after an empty line", "", "+CBM: 88\r\n\r\n" + body[1:], list("damaged")},
		{"a page that lost its end and the line end", "", "+CBM: 88\r\n" + body[:99] + page[2:], list("damaged", "pdu 88")},
		{"a page that stops", "", "+CBM: 88\r\n" + body[:100], list("damaged")},
		{"a UMTS message cut to the length of a page", "", "+CBM: 90\r\n01111200100F01" + body[14:], list("damaged")},
		{"MediaTek's header, after noise", "", "~~+ECBMWAC: 88\r\n" + body, list("~~", "pdu 88")},
		{"no body, then digits", "AT+CCID", "+CBM: 88\r\n\r\n89001012012341234012\r\n\r\nOK\r\n", list("89001012012341234012", "OK", "bad")},
		{"OK between header and body", "AT", "+CBM: 88\r\n\r\nOK\r\n" + body, list("OK", "pdu 88")},
		{"in mid-echo", "AT+CSCB?", "AT+CS" + page + "CB?\r", list("AT+CS", "pdu 88", "CB?")},
		{"in mid-echo, on the same line", "AT+CSCB?", "AT+CS" + page[2:], list("AT+CS", "pdu 88")},
		{"after an endless line", "", strings.Repeat("x", maxLine+1) + page[2:], list("bad", "pdu 88")},
		{"a header in a caller's name", "", "+CLIP: \"1\",129,\"+CBM: 88\r\n", list("+CLIP: \"1\",129,\"+CBM: 88")},

		{"padded text", "", padded("347747555093") + "\r\nRDY\r\n", list("text 347747555093", "RDY")},
		{"text that reads like the modem", "AT", padded("OK\r\n\r\nOK\r\n\r\nRDY\r\n\r\n+CBM: 7\r\n€"),
			list("text OK\r\n\r\nOK\r\n\r\nRDY\r\n\r\n+CBM: 7\r\n€")},
		{"unpadded text", "", textHeader + "RDY\r\nOK\r\n\r\nERROR\r\n", list("text RDY\r\nOK\r\n\r\nERROR")},
		{"unpadded texts in a row", "", textHeader + "a\nb\r\n" + textHeader + "c\r\n" + page, list("text a\nb", "text c", "pdu 88")},
		{"unpadded text in a reply", "AT", textHeader + "OK\r\n\r\nOK\r\n", list("text OK", "OK")},
		{"unpadded text, then a cell", "", textHeader + "a\r\n\r\n+CREG: 1\r\n", list("text a", "+CREG: 1")},
		{"text with no body", "", textHeader + padded("a"), list("bad", "text a")},
		{"text with no body, then a page", "", textHeader + page, list("bad", "pdu 88")},
		{"text with no body, then a boot", "", textHeader + "\r\nRDY\r\n", list("RDY", "bad")},
		{"OK between header and text", "AT", textHeader + "\r\nOK\r\n" + padded("a")[len(textHeader):], list("OK", "text a")},
		{"an empty text", "", textHeader + "\r\n" + padded("a"), list("text ", "text a")},
		{"unpadded text, then a call", "", textHeader + "a\r\n\r\nRING\r\n\r\n+CLIP: \"1\",129\r\n", list("text a", "RING", `+CLIP: "1",129`)},
		{"unpadded text, then a call with no empty line", "", textHeader + "a\r\nRING\r\n", list("text a", "RING")},
		{"unpadded text, then an SMS", "", textHeader + "a\r\n" + sms + "\r\nprivate\r\n", list("text a", "sms")},
		{"unpadded text, then an SMS with no empty line", "", textHeader + "a" + sms + "\r\nprivate\r\n", list("text a", "sms")},
		{"an SMS that pads the text to a page", "", padded("a\r\n" + sms + "\r\nprivate"), list("text a", "sms")},
		{"unpadded text, then a banner", "", textHeader + "a\r\n\r\n+MATREADY\r\n", list("text a", "+MATREADY")},
		{"unpadded text, then a long line", "", textHeader + "a\r\n\r\n" + body, list("text a", strings.TrimSpace(body))},
		{"UCS-2 unpacked", "", "+CBM: 16,4370,72,1,1\r\n\x00A\n\x04\r\x00z\r\n\r\nRING\r\n", list("text \x00A\n\x04\r\x00z", "RING")},
		{"UCS-2 in text mode", "", "+CBM: 16, 4370, 72, 1, 1\r\n0041\r\nOK\r\n", list("text 0041", "OK")},

		{"an SMS in PDU mode", "", "+CBM: 88\r\n\r\n+CMT: ,81\r\n" + body + page, list("bad", "sms", "pdu 88")},
		{"an SMS that reads like the modem", "AT", sms + "\r\nOK\r\nRDY\r\n" + page, list("sms", "pdu 88")},
		{"an SMS that reads like a page", "", sms + "\r\nhi\r\n\r\n+CBM: 7\r\n001011120F1141\r\n" + page, list("sms", "pdu 88")},
		{"an SMS with its length", "", sms + ",145,4,0,0,\"+1555\",145,9\r\nOK\r\n\r\nRDY\r\n\r\nRDY\r\n", list("sms", "RDY")},
		{"an SMS read from storage", "AT+CMGR=1", "+CMGR: 1,,81\r\n" + body + "\r\nOK\r\n", list("sms", "OK")},
		{"an SMS in a reply", "AT", sms + "\r\nhi\r\n\r\nOK\r\n", list("sms", "OK")},
		{"an SMS with no length, then a text", "", sms + "\r\nhi\r\n" + textHeader + "a\r\n", list("sms", "text a")},
		{"an empty SMS, then a text", "", sms + "\r\n\r\n" + padded("a"), list("sms", "text a")},
		{"an SMS of length 0, then a text", "", sms + ",145,4,0,0,\"+1555\",145,0\r\n\r\n" + padded("a"), list("sms", "text a")},
		{"an SMS shorter than it says, then a text", "", sms + ",145,4,0,0,\"+1555\",145,150\r\nhi\r\n" + textHeader + "a\r\n", list("sms", "text a")},
		{"an SMS with no length, then a primary", "", sms + "\r\nhi\r\n\r\n+CPNERU: 1\r\n", list("sms", "+CPNERU: 1")},
		{"an SMS with its length that reads like a text", "", sms + ",145,4,0,0,\"+1555\",145,28\r\nhi\r\n" + textHeader + "a\r\n", list("sms")},
		{"SMS listed for another program", "", "+CMGL: 1,1,,81\r\n" + body + page, list("sms", "pdu 88")},
		{"a long SMS in UCS2", "", sms + "\r\n" + strings.Repeat("0041", smsSeptets) + "\r\n" + page, list("sms", "pdu 88")},
	}
}

func TestFramingWhereverTheInputIsSplit(t *testing.T) {
	for _, c := range framingCases() {
		t.Run(c.name, func(t *testing.T) {
			if got := frame(c.command, strings.Split(c.input, "")...); !slices.Equal(got, c.want) {
				t.Fatalf("a character at a time: got %q, want %q", got, c.want)
			}
			for at := max(0, len(c.input)-1000); at <= len(c.input); at++ {
				if got := frame(c.command, c.input[:at], c.input[at:]); !slices.Equal(got, c.want) {
					t.Fatalf("split at %d: got %q, want %q", at, got, c.want)
				}
			}
		})
	}
}

// Each text is tried at every length, since it and what follows can add up to a page.
func TestX1AnUnpaddedTextIsExactlyItself(t *testing.T) {
	const header, sms = "\r\n+CBM: 16,4370,1,1,1\r\n", "\r\n+CMT: \"+15550100\",,\"26/12/20,03:18:36+00\"\r\n"
	endings := []string{"", "*URGENT", "*URGENT: leave now", "*URGENT: EVACUATE", "#ALERT: GO, NOW", "*CALL: 112", "+INFO: call 112", "+49 112", "OK", "100%: sure"}
	followers := []string{"", "RING", "NO CARRIER", `+CMTI: "SM",1`, "+CREG: 1", "^RSSI: 9", "#QSS: 1", "*PSUTTZ: 2026,1", "+CGEV: ME PDN ACT 1", "RDY",
		sms[2:] + "private", sms[2:], sms[2:] + "one\r\n\r\ntwo"}
	for _, ending := range endings {
		for _, follower := range followers {
			for n := 1; n+len(ending)+4 <= pageSeptets; n++ {
				text := strings.TrimSuffix(strings.Repeat("a", n)+"\r\n\r\n"+ending, "\r\n\r\n")
				log := &frameLog{}
				f := framer{sink: log}
				f.feed([]byte(header + text + "\r\n\r\n" + follower + "\r\n"))
				if f.quiet(); len(log.frames) == 0 || log.frames[0] != "text "+text {
					t.Fatalf("%q and then %q gave %q", text, follower, log.frames)
				}
			}
		}
	}
}

func TestFiftyMegabytesWithoutALineEnd(t *testing.T) {
	chunk := bytes.Repeat([]byte("A"), 4096)
	for _, before := range []string{"", "+CBM: 88\r\n", "+CBM: 16,4370,1,1,1\r\n", "+CMT: \"1\",,\"x\"\r\n"} {
		log := &frameLog{}
		f := framer{sink: log}
		f.feed([]byte(before))
		for range 50 << 20 / len(chunk) {
			f.feed(chunk)
		}
		f.feed([]byte(framingCases()[0].input))
		if held := cap(f.partial) + cap(f.held) + cap(f.decoded); held > 3*maxLine {
			t.Errorf("after %q the framer holds %d bytes", before, held)
		}
		if len(log.frames) > 3 || log.frames[len(log.frames)-1] != "pdu 88" {
			t.Errorf("after %q: got %.40q", before, log.frames)
		}
	}
}

// idleReceiver returns a receiver with no port, and the outbox that it reports to.
func idleReceiver(room int) (*receiver, *source.Outbox) {
	outbox := source.NewOutbox(room)
	owner := New(source.Config{Log: slog.New(slog.DiscardHandler)}, outbox, nil, nil)
	return newReceiver(owner.UnitFor("modem")), outbox
}

func onTheWire(t testing.TB) (pdu.Page, []byte) {
	t.Helper()
	pages, err := pdu.EncodeText(4370, 0x4010, "en", "A warning")
	if err != nil {
		t.Fatal(err)
	}
	return pages[0], fmt.Appendf(nil, "\r\n+CBM: 88\r\n%X\r\n", pages[0].Bytes())
}

func TestAPageCostsNoAllocation(t *testing.T) {
	r, outbox := idleReceiver(256)
	page, input := onTheWire(t)
	allocations := testing.AllocsPerRun(100, func() {
		r.framer.feed(input[:100])
		r.framer.feed(input[100:])
		if event := <-outbox.Events(); event.Page != page {
			t.Fatal("another page came")
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkPageFromBytesToEvent(b *testing.B) {
	r, outbox := idleReceiver(256)
	_, input := onTheWire(b)
	b.ReportAllocs()
	for b.Loop() {
		r.framer.feed(input)
		<-outbox.Events()
	}
}

// FuzzReceiver checks that whatever comes, the next page is delivered.
func FuzzReceiver(f *testing.F) {
	for _, c := range framingCases() {
		f.Add(c.command, c.input[max(0, len(c.input)-1000):], uint8(7))
	}
	f.Add("AT+CMGR=1", "+CMGR: \"REC UNREAD\",16,4370,1,1,1\r\nhi\r\n\r\nOK\r\n", uint8(1))
	f.Add("AT+COPS?", "+CEREG: 1,\"1A\",\"2B\",7\r\n+COPS: 0,2,\"26201\"\r\n+ETWS: 384,4352,1\r\n+CBMI: \"BM\",1\r\n", uint8(2))
	f.Fuzz(func(t *testing.T, command, input string, size uint8) {
		r, outbox := idleReceiver(len(input) + 2)
		r.unit.trace = newTracer(&source.Trace{}, "modem")
		r.set.Store(&[]charset{"IRA", charsetGSM, charsetUCS2, charsetHex}[size%4])
		if command != "" {
			c := newCall(command)
			c.fetch = c.name == "+CMGR"
			r.pending.Store(c)
		}
		for piece := range slices.Chunk([]byte(input), int(size)+1) {
			r.framer.feed(piece)
		}
		page, next := onTheWire(t)
		r.framer.feed(next)
		r.framer.quiet()
		var last source.Event
		for len(outbox.Events()) > 0 {
			last = <-outbox.Events()
		}
		if last.Page != page {
			t.Errorf("the last event is %+v", last)
		}
	})
}
