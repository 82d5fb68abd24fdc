package qmisim

import (
	"encoding/binary"
	"slices"
	"strconv"

	"cbd/internal/qrtr"
	"cbd/pdu"
)

const (
	registerIndications MessageID = 0x03
	servingSystem       MessageID = 0x24 // both a request and an indication
	getCellLocation     MessageID = 0x43
	getSystemInfo       MessageID = 0x4d
	systemInfoChanged   MessageID = 0x4e

	getManufacturer  MessageID = 0x21
	getModel         MessageID = 0x22
	getRevision      MessageID = 0x23
	getOperatingMode MessageID = 0x2d
)

func (m *Modem) answerDMS(id MessageID, arguments tlvs, client reports) (tlvs, ErrorCode) {
	switch id {
	case eventReport:
		client.set(eventReport, arguments[0x14])
		return nil, 0
	case getManufacturer:
		return tlvs{0x01: []byte("cbd")}, 0
	case getModel:
		return tlvs{0x01: []byte("Simulated QMI modem")}, 0
	case getRevision:
		return tlvs{0x01: []byte("SIM.1.0")}, 0
	case getOperatingMode:
		return tlvs{0x01: m.operatingMode()}, 0
	default:
		return nil, errUnknownRequest
	}
}

// operatingMode is 0 for online, and 1 for low power.
func (m *Modem) operatingMode() []byte { return []byte{bit(m.around.RadioOff)} }

func (m *Modem) answerNAS(id MessageID, arguments tlvs, client reports) (tlvs, ErrorCode) {
	switch id {
	case registerIndications:
		client.set(servingSystem, arguments[0x13])
		client.set(systemInfoChanged, arguments[0x18])
		return nil, 0
	case servingSystem:
		return m.servingSystem(false), 0
	case getSystemInfo:
		return m.systemInfo(false), 0
	case getCellLocation:
		return m.cellLocation()
	default:
		return nil, errUnknownRequest
	}
}

// ReportsCells says whether a handover would send an indication, and so wake the device.
func (m *Modem) ReportsCells() (on bool) {
	m.locked(func() {
		on = len(m.listeners(qrtr.NAS, servingSystem))+len(m.listeners(qrtr.NAS, systemInfoChanged)) > 0
	})
	return on
}

// follow tells the clients what has changed in the modem's surroundings.
func (m *Modem) follow(cardTouched bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	before := m.around
	m.around = m.base.Surroundings()
	if m.around.RadioOff != before.RadioOff {
		m.indicate(qrtr.DMS, eventReport, tlvs{0x14: m.operatingMode()})
	}
	if cardTouched {
		m.indicate(qrtr.UIM, cardStatusChanged, m.cardStatus())
	}
	if m.around != before {
		m.indicate(qrtr.NAS, servingSystem, m.servingSystem(true))
		m.indicate(qrtr.NAS, systemInfoChanged, m.systemInfo(true))
	}
}

func networkNumbers(n pdu.Network) []byte {
	mcc, _ := strconv.Atoi(string(n[:3])) // the base takes only digits
	mnc, _ := strconv.Atoi(string(n[3:]))
	return words(mcc, mnc)
}

// servingSystem returns the response, or the indication, in which most types are higher.
func (m *Modem) servingSystem(indication bool) tlvs {
	const registered, searching, attached, detached, network3GPP = 1, 2, 1, 2, 2
	cell, shift := m.around.Cell, bit(indication)
	if !m.around.Registered {
		return tlvs{0x01: {searching, detached, detached, 0, 1, 0}}
	}
	radio := map[pdu.Technology]byte{pdu.GSM: 4, pdu.UMTS: 5, pdu.LTE: 8, pdu.NR: 12}[cell.Technology]
	values := tlvs{
		0x01:           {registered, attached, attached, network3GPP, 1, radio},
		0x10:           {bit(!m.around.Roaming)},
		0x12:           append(networkNumbers(cell.Network), "\x09Simulated"...),
		0x27 + 2*shift: append(networkNumbers(cell.Network), bit(len(cell.Network) == 6)),
	}
	switch cell.Technology {
	case pdu.NR:
	case pdu.LTE:
		values[0x1c+shift], values[0x1d+shift], values[0x24+shift] = words(0xfffe), long(cell.ID), words(cell.Area)
	default:
		values[0x1c+shift], values[0x1d+shift] = words(cell.Area), long(cell.ID)
	}
	return values
}

// systemInfo returns the response or the indication. With no usable card, the modem
// camps on its cell in limited service.
func (m *Modem) systemInfo(indication bool) tlvs {
	const limited, full, bothDomains = 1, 2, 3
	cell, nrStatus := m.around.Cell, 0x4a+2*bit(indication)
	values := tlvs{0x12: {0, 0, 0}, 0x13: {0, 0, 0}, 0x14: {0, 0, 0}, nrStatus: {0, 0, 0}}
	if !m.around.Covered || m.around.RadioOff {
		return values
	}
	var level byte = limited
	if m.around.Registered {
		level = full
	}
	status, hasLAC, isLTE := []byte{level, level, 0}, cell.Technology == pdu.GSM || cell.Technology == pdu.UMTS, cell.Technology == pdu.LTE
	area := func(valid bool) []byte {
		if !valid {
			return []byte{0, 0xff, 0xff}
		}
		return append([]byte{1}, words(cell.Area)...)
	}
	info := slices.Concat(
		[]byte{1, bothDomains, 1, bothDomains, 1, bit(m.around.Roaming), 1, 0}, area(hasLAC),
		[]byte{bit(hasLAC || isLTE)}, long(cell.ID), []byte{0, 0, 0, 1}, []byte(cell.Network + "\xff")[:6])
	switch cell.Technology {
	case pdu.GSM:
		values[0x12], values[0x17] = status, append(info, 0, 0, 0, 0)
	case pdu.UMTS:
		values[0x13], values[0x18] = status, append(info, 0, 0, 0, 0, 0, 0, 0)
	case pdu.LTE:
		values[0x14], values[0x19] = status, append(info, area(true)...)
	case pdu.NR:
		values[nrStatus], values[nrStatus+1] = status, append(info, area(false)...)
	}
	return values
}

// cellLocation knows only NR cells, whose numbers no other message has room for.
func (m *Modem) cellLocation() (tlvs, ErrorCode) {
	cell := m.around.Cell
	if cell.Technology != pdu.NR || !m.around.Covered {
		return nil, errUnavailable
	}
	d := []byte(cell.Network + "?") // the low half of "?" is the filler (TS 24.008 10.5.1.3)
	network := []byte{d[1]<<4 | d[0]&15, d[5]<<4 | d[2]&15, d[4]<<4 | d[3]&15}
	area := binary.BigEndian.AppendUint32(nil, uint32(cell.Area))[1:]
	return tlvs{0x2f: slices.Concat(network, area, long(cell.ID), long(cell.ID>>32), words(1, 0, 0, 0))}, 0
}
