package modemsim

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"cbd/pdu"
)

// A reportForm is the line in which a modem reports warnings.
type reportForm uint8

const (
	reportCBM      reportForm = iota
	reportPrimary             // ETWS primary notifications come as +CPNERU, after +CPNER=1 (TS 27.007 8.70)
	reportWithArea            // MediaTek's +ECBMWAC
	reportInParts             // Unisoc's +SPWRN
)

func reportForms() []string { return []string{"cbm", "cpneru", "ecbmwac", "spwrn"} }

// otherReport returns the line for h if the modem has another than +CBM for it, or "".
func (m *Modem) otherReport(h heard) (string, error) {
	p := h.page
	switch form := m.quirks.reports; {
	case form == reportPrimary && p.Primary && m.primaryReports == 0:
		return "", errors.New("+CPNER is off")
	case form == reportPrimary && p.Primary:
		return fmt.Sprintf(`+CPNERU: "%04X","%04X","%X"`, uint16(p.Channel), uint16(p.Serial), h.octets[4:headerSize]), nil
	case form == reportWithArea && isCMAS(p.Channel):
		return "+ECBMWAC: " + m.pduForm(h.octets), nil
	case form == reportInParts && isCMAS(p.Channel):
		return m.inParts(h)
	}
	return "", nil
}

// inParts returns the +SPWRN lines for a whole message.
func (m *Modem) inParts(h heard) (string, error) {
	const digitsInPart = 128
	pages, _ := pdu.Parse(nil, h.octets) // they were parsed on arrival
	if len(pages) != int(h.page.Total) {
		return "", errors.New("+SPWRN has no form for a single page of several; send it with layout=umts")
	}
	parts := slices.Collect(slices.Chunk([]byte(m.quirks.hexLine(pdu.EncodeUMTS(pages)[1:])), digitsInPart))
	var lines []string
	for i, part := range parts {
		lines = append(lines, fmt.Sprintf("+SPWRN: %d,%d,0,0,0,0,%s", i+1, len(parts), part))
	}
	return strings.Join(lines, "\r\n\r\n"), nil
}

// doSMS prints an SMS as a modem in text mode does once another program has asked for
// them (TS 27.005 3.4.1).
func (m *Modem) doSMS(w *words) (string, error) {
	var text string
	if w.rest != "" {
		text = w.text()
	}
	if err := w.end(); err != nil {
		return "", err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.textMode {
		return "", errors.New("the modem is not in text mode; try the text-only personality")
	}
	header := fmt.Sprintf(`+CMT: "%s",,"26/01/02,03:04:05+00"`, m.charset.encode("+15550100"))
	if m.smsDetails == 1 {
		header += fmt.Sprintf(`,145,4,0,0,"%s",145,%d`, m.charset.encode("+15550199"), len([]rune(text)))
	}
	m.notify(header + "\r\n" + m.charset.encode(text))
	return "", nil
}
