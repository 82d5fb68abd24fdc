package cli

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"cbd/pdu"
)

// A logStyle writes the report of the i-th page of a log.
type logStyle struct {
	name  string
	write func(i int, p *pdu.Page) string
}

func inPDUMode(format string) func(int, *pdu.Page) string {
	return func(i int, p *pdu.Page) string { return fmt.Sprintf(format, i, p.Bytes()) }
}

var logStyles = []logStyle{
	{"plain", inPDUMode("\r\n+CBM: 88\r\n%[2]X\r\n")},
	{"hex", inPDUMode("%[2]X\n")},
	{"spaced", inPDUMode("% [2]X\n")},
	{"journal", inPDUMode("Dec 20 03:18:36 phone cat[412]: +CBM: 88\nDec 20 03:18:36 phone cat[412]: %[2]X\n" +
		"Dec 20 03:18:37 phone kernel: usb 1-1: reset high-speed USB device number %[1]d\n")},
	{"ModemManager", inPDUMode("ModemManager[9]: <dbg> [%[1]d.1] [ttyUSB2/at] <-- '<CR><LF>+CBM: 88<CR><LF>%[2]X<CR><LF>'\n" +
		"ModemManager[9]: <dbg> [%[1]d.2] [modem0] signal quality updated (71)\n")},
	{"list", inPDUMode("%[1]d: Response: ['+CBM: 88', '%[2]X', 'OK']\n")},
	{"chatter", inPDUMode("[%[1]d.0] AT+CSQ\n[%[1]d.1] +CSQ: 21,99\n[%[1]d.2] OK\n[%[1]d.3] +CBM: 88\n[%[1]d.4] %[2]X\n")},
	{"text", func(_ int, p *pdu.Page) string {
		text := strings.ReplaceAll(pdu.Decode([]pdu.Page{*p}).Text, pdu.Gap, "")
		return fmt.Sprintf("\r\n+CBM: %d,%d,1,%d,%d\r\n%s\r\n", p.Serial, p.Channel, p.Number, p.Total, text)
	}},
}

// logOf returns a log of messages of three pages, each sent the given number of times.
func logOf(tb testing.TB, style logStyle, messages, repeats int) []byte {
	tb.Helper()
	var log []byte
	for i := range messages {
		text := fmt.Sprintf("Warning %d. ", i) + strings.Repeat("Leave low ground now, and call 0345 988 1188. ", 5)
		pages, err := pdu.EncodeText(4370, pdu.Serial(i), "en", text)
		if err != nil {
			tb.Fatal(err)
		}
		for j := range repeats * len(pages) {
			log = append(log, style.write(i+j, &pages[j%len(pages)])...)
		}
	}
	return log
}

func TestDecodePrintsEachMessageOnceInEveryStyle(t *testing.T) {
	for _, style := range logStyles {
		var out, complaints strings.Builder
		err := Decode(bytes.NewReader(logOf(t, style, 40, 3)), "", Output{&out, true}, &complaints)
		if got := strings.Count(out.String(), "\n"); err != nil || got != 40 || strings.Contains(out.String(), "Partial\":true") {
			t.Errorf("%s: %d messages, %v: %s", style.name, got, err, complaints.String())
		}
	}
}

// BenchmarkDecode reads logs in which a message is repeated 50 times, as networks do,
// and one in which every message is new and has to be printed.
func BenchmarkDecode(b *testing.B) {
	run := func(name string, log []byte) {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(log)))
			for b.Loop() {
				if err := Decode(bytes.NewReader(log), "", Output{io.Discard, true}, io.Discard); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	for _, style := range logStyles {
		run(style.name, logOf(b, style, 100, 50))
	}
	run("no-repeats", logOf(b, logStyles[0], 5000, 1))
}

// A heapProbe notes the live heap when it is read, and holds nothing.
type heapProbe struct{ bytes uint64 }

func (p *heapProbe) Read([]byte) (int, error) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	p.bytes = stats.HeapAlloc
	return 0, io.EOF
}

// BenchmarkDecodeMemory reports how much the live heap has grown at the middle and
// at the end of a log of 20,000 different messages.
func BenchmarkDecodeMemory(b *testing.B) {
	log := logOf(b, logStyles[0], 20000, 1)
	var start, middle, end heapProbe
	for b.Loop() {
		half := len(log) / 2
		r := io.MultiReader(&start, bytes.NewReader(log[:half]), &middle, bytes.NewReader(log[half:]), &end)
		if err := Decode(r, "", Output{io.Discard, true}, io.Discard); err != nil {
			b.Fatal(err)
		}
	}
	runtime.KeepAlive(log)
	b.ReportMetric(float64(middle.bytes)-float64(start.bytes), "B-at-middle")
	b.ReportMetric(float64(end.bytes)-float64(start.bytes), "B-at-end")
}
