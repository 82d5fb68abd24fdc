package qmi

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbd/internal/qrtr"
	"cbd/modem/internal/modemtest"
	"cbd/modem/internal/source"
	"cbd/pdu"
)

// A vector is a frame from a public log or test suite.
type vector struct {
	ID, Layer, Hex string
	Expect         struct {
		Service        qrtr.Service
		Kind           string
		Message        messageID
		Transaction    transaction
		TLVs           []int
		Error          refusal
		PDU, Data      string
		MCC, MNC       json.Number
		LAC, TAC, Cell uint32
	}
	datagram []byte
}

func octets(t testing.TB, digits string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	modemtest.Must(t, err)
	return b
}

// vectors returns the frames that have a form on QRTR, in that form.
func vectors(t testing.TB) (all []vector, found bool) {
	text, err := os.ReadFile("../../../../shared/vectors/qmi.jsonl")
	if errors.Is(err, os.ErrNotExist) {
		return nil, false
	}
	modemtest.Must(t, err)
	for line := range bytes.Lines(text) {
		var v vector
		if bytes.Contains(line, []byte(`"layer": "mbim"`)) {
			continue
		}
		modemtest.Must(t, json.Unmarshal(line, &v))
		switch frame := octets(t, v.Hex); {
		case v.Layer == "tlv-0x11":
			v.datagram = datagramOf(kindIndication, messageArrived, tlv{tagTransfer, frame})
		case v.Expect.Service == 0: // QRTR has no CTL
			continue
		case v.Layer == "qmux":
			v.datagram = frame[6:]
		default:
			v.datagram = append([]byte{byte(kindNamed(v.Expect.Kind)), 0, 0}, frame...)
		}
		all = append(all, v)
	}
	return all, true
}

func kindNamed(name string) kind {
	return map[string]kind{"request": kindRequest, "response": kindResponse, "indication": kindIndication}[name]
}

func datagramOf(k kind, id messageID, values ...tlv) []byte {
	var body []byte
	for _, v := range values {
		body = slices.Concat(body, []byte{byte(v.tag)}, appendU16(nil, len(v.value)), v.value)
	}
	return slices.Concat([]byte{byte(k)}, appendU16(nil, 1, int(id), len(body)), body)
}

func TestRealFrames(t *testing.T) {
	all, found := vectors(t)
	if !found {
		t.Skip("the public test vectors are not beside this checkout")
	}
	checked := map[string]int{}
	for _, v := range all {
		t.Run(v.ID, func(t *testing.T) { checked[v.check(t)]++ })
	}
	if checked["page"] < 27 || checked["cell"] < 4 || checked["request"] < 5 || checked["file"] < 1 || checked["refusal"] < 1 {
		t.Errorf("checked only %v", checked)
	}
}

// check returns what kind of frame v is.
func (v vector) check(t *testing.T) string {
	want := v.Expect
	m, err := parseMessage(v.datagram)
	modemtest.Must(t, err)
	var tags []int
	for tag := range m.all {
		tags = append(tags, int(tag))
	}
	if want.Kind != "" && (m.kind != kindNamed(want.Kind) || m.id != want.Message || m.transaction != want.Transaction || !slices.Equal(tags, want.TLVs)) {
		t.Errorf("got %+v with the tags %v", m, tags)
	}
	switch r := (request{want.Service, m.id}); {
	case want.PDU != "":
		b, _, _ := broadcastIn(tagTransfer, m.get(tagTransfer).rest)
		if pages, err := b.pages(nil); err != nil || len(pages) != 1 || !bytes.Equal(pages[0].Bytes(), octets(t, want.PDU)) {
			t.Errorf("got %+v, %v", pages, err)
		}
		return "page"
	case want.Cell != 0:
		parse := map[messageID]func(message) (registration, bool){0x24: parseServingSystem, 0x4d: parseSystemInfo}[m.id]
		cell := pdu.Cell{Network: pdu.Network(want.MCC + want.MNC), Technology: pdu.UMTS, Area: pdu.AreaCode(want.LAC + want.TAC), ID: pdu.CellID(want.Cell), Located: true}
		if want.TAC != 0 {
			cell.Technology = pdu.LTE
		}
		if got, ok := parse(m); !ok || got.cell != cell || got.roaming == source.Unregistered {
			t.Errorf("got %+v, want %+v", got, cell)
		}
		return "cell"
	case want.Data != "":
		if data, err := (fileCommand{instruction: readBinary}).answer(m, cardUSIM); err != nil || m.result() != nil || !bytes.Equal(data, octets(t, want.Data)) {
			t.Errorf("got %X, %v", data, err)
		}
		return "file"
	case want.Error != 0:
		if err := m.result(); !errors.Is(err, want.Error) || !isUnsupported(err) {
			t.Errorf("got %v", err)
		}
		return "refusal"
	default:
		var arguments []tlv
		if r == readFile {
			r, arguments = fileCommand{instruction: readBinary, file: efCBMI}.request(cardUSIM)
			slices.Reverse(arguments) // libqmi writes them so
		}
		got, err := encode(r, m.transaction, arguments)
		if r.service == qrtr.WMS && errors.Is(err, errForbidden) {
			return "forbidden"
		}
		if !bytes.Equal(got, v.datagram) {
			t.Errorf("encoded %X, %v", got, err)
		}
		return "request"
	}
}

func TestOnlyTheAllowListCanBeEncoded(t *testing.T) {
	// Of WMS, only what cannot touch an SMS. Of the others, no setting but cbd's own
	// indications, no PIN, and no number of the device or its user.
	want := map[qrtr.Service][]messageID{
		2: {0x01, 0x21, 0x22, 0x23, 0x2d}, 3: {0x03, 0x24, 0x43, 0x4d}, 5: {0x01, 0x3c, 0x3d, 0x3e, 0x47}, 11: {0x20, 0x22, 0x24, 0x2e, 0x2f},
	}
	got := map[qrtr.Service][]messageID{}
	for service := range qrtr.Service(256) {
		last := 0xff
		if service == qrtr.WMS {
			last = math.MaxUint16
		}
		for id := range last + 1 {
			if datagram, _ := encode(request{service, messageID(id)}, 1, nil); datagram != nil {
				got[service] = append(got[service], messageID(id))
			}
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestOnlyTheChannelFileCanBeWritten(t *testing.T) {
	for line, want := range map[string]bool{
		`AT+CRSM=214,28485,0,2,2,"0032"`:            true,
		`AT+CRSM=214,28485,0,2,2,"0032","3F007FFF"`: true,
		`AT+CRSM=192,28485`:                         true,
		`AT+CRSM=176,28485,0,0,10,,"7F20"`:          true,
		`AT+CRSM=214,28476,0,0,2,"0032"`:            false, // EF_SMS
		`AT+CRSM=220,28485,1,4,2,"0032"`:            false,
		`AT+CRSM=214,28485,0,2,3,"0032"`:            false,
		`AT+CRSM=214,28485,0,,2,"0032"`:             false,
		`AT+CRSM=214,94021,0,2,2,"0032"`:            false,
		`AT+CRSM=176,28485,0,0,10,,"7F2"`:           false,
		`AT+CRSM=176,28485,0,0,10,,,1`:              false,
		`AT+CMGD=1,4`:                               false,
	} {
		if _, got := parseFileCommand(line); got != want {
			t.Errorf("%s: got %t", line, got)
		}
	}
}

func TestCardStatus(t *testing.T) {
	const application = "%s 00000000 02A000 00000000000000"
	for value, want := range map[string]cardState{
		"FFFFFFFFFFFFFFFF 00":               cardAbsent,
		"FFFFFFFFFFFFFFFF 01 0200000003 00": cardAbsent,
		"FFFFFFFFFFFFFFFF 01 0100000000 01" + fmt.Sprintf(application, "0201"):                                    cardBusy,
		"0000FFFFFFFFFFFF 01 0100000000 01" + fmt.Sprintf(application, "0203"):                                    cardLocked,
		"0000FFFFFFFFFFFF 02 0100000000 01" + fmt.Sprintf(application, "0107") + "0100000000 00":                  cardSIM,
		"0100FFFFFFFFFFFF 01 0100000000 02" + fmt.Sprintf(application, "0501") + fmt.Sprintf(application, "0207"): cardUSIM,
		"0000FFFFFFFFFFFF 01 0100000000 01 0207":                                                                  cardUnknown,
	} {
		m, _ := parseMessage(datagramOf(kindResponse, 0x2f, tlv{tagCardStatus, octets(t, value)}))
		if got := parseCardStatus(m); got != want {
			t.Errorf("%s: got %d, want %d", value, got, want)
		}
	}
}

// FuzzDatagram gives every decoder any datagram.
func FuzzDatagram(f *testing.F) {
	all, _ := vectors(f)
	for _, v := range all {
		f.Add(v.datagram)
	}
	f.Add(datagramOf(kindIndication, messageArrived, tlv{tagTransfer, octets(f, "00FFFFFFFF07 0800 401011120111 C834")}, tlv{tagETWS, octets(f, "00 0600 300111000180")}))
	f.Add(datagramOf(kindIndication, messageArrived, tlv{tagTransfer, octets(f, "0001000000 06 0300 040B91")}))
	f.Add(datagramOf(kindResponse, 0x3e, one(tagResult, 0, 0, 0, 0), tlv{tagChannels, octets(f, "01 0200 1211131101 3200320000")}))
	f.Add(datagramOf(kindResponse, 0x2f, tlv{tagCardStatus, octets(f, "0000FFFFFFFFFFFF 01 0100000000 01 0207 00000000 00 00000000000000")}))
	f.Add(datagramOf(kindResponse, 0x4d, one(0x14, 2, 2, 0), tlv{0x19, octets(f, "0103010301000100 00FFFF 0101010000 000000 01 3030313031FF 012B1A")}))
	f.Fuzz(func(t *testing.T, datagram []byte) {
		m, err := parseMessage(datagram)
		var values []tlv
		for tag, value := range m.all {
			values = append(values, tlv{tag, value})
			b, found, _ := broadcastIn(tag, value)
			if found && tag != tagETWS && (tag != tagTransfer || value[5] != formatBroadcast) {
				t.Errorf("took %X for a broadcast", value)
			}
			_, _ = b.pages(nil)
		}
		if again := datagramOf(m.kind, m.id, values...); err == nil && !bytes.HasPrefix(datagram[3:], again[3:]) {
			t.Errorf("read back as %X", again)
		}
		for _, parse := range []func(message) (registration, bool){parseSystemInfo, parseServingSystem} {
			r, _ := parse(m)
			if n := r.locateNR(m).cell.Network; n != "" && (len(n) < 5 || len(n) > 6 || strings.Trim(string(n), "0123456789") != "") {
				t.Errorf("got the network %q", n)
			}
		}
		if got, _ := parseFilter(m); !slices.Equal(got.channels, pdu.NewChannels(got.channels...)) {
			t.Errorf("got the channels %v", got.channels)
		}
		_, _ = fileCommand{instruction: getResponse}.answer(m, parseCardStatus(m))
		data, _ := fileCommand{instruction: readBinary}.answer(m, cardUSIM)
		parseIMSI(data[:min(len(data), 9)])
		new(record).answered(getChannels, m)
	})
}

func FuzzFileCommand(f *testing.F) {
	f.Add(`AT+CRSM=214,28485,0,2,2,"0032","3F007FFF"`)
	f.Add(`AT+CRSM=192,28485`)
	f.Fuzz(func(t *testing.T, line string) {
		c, ok := parseFileCommand(line)
		if !ok {
			return
		}
		r, arguments := c.request(cardUSIM)
		if _, err := encode(r, 1, arguments); r.service != qrtr.UIM || r == writeFile && c.file != efCBMI || errors.Is(err, errForbidden) {
			t.Errorf("%q becomes %v %X", line, r, arguments)
		}
	})
}
