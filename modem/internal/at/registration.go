package at

import (
	"strconv"

	"cbd/modem/internal/source"
	"cbd/pdu"
)

// A domain is one of the registrations that a modem reports apart. Where two
// describe one cell, the later in this list knows better.
type domain int

const (
	domainCircuit domain = iota
	domainPacket
	domainEPS
	domain5GS
	domainCount
)

func (d domain) name() string { return [...]string{"+CREG", "+CGREG", "+CEREG", "+C5GREG"}[d] }

func domainNamed(name string) (domain, bool) {
	for d := range domainCount {
		if d.name() == name {
			return d, true
		}
	}
	return 0, false
}

// A registration is what one domain reports. Its cell has no network.
type registration struct {
	roaming    source.Roaming
	cell       pdu.Cell
	narrowband bool
}

// accessNarrowband is the AcT value of NB-IoT (TS 27.007 7.3).
const accessNarrowband = 9

// parseRegistration reads "[n,]stat[,area[,rac],cell[,AcT]]" (TS 27.007 7.2,
// 10.1.20, 10.1.22, 10.1.47). Even unsolicited lines may carry n.
func parseRegistration(d domain, values fields) (registration, bool) {
	if startsWithSetting(values) {
		values = values[1:]
	}
	var r registration
	switch values.number(0) {
	case -1:
		return r, false
	case 1, 6, 9:
		r.roaming = source.Home
	case 5, 7, 10:
		r.roaming = source.Visiting
	default:
		return r, true // some firmware makes up a cell while unregistered
	}

	idAt := 2
	if next := values.at(3); d == domainEPS && len(values) > 4 && (next.quoted || len(next.text) > 2) {
		idAt++ // a routing area code has been put in
	}
	r.cell.Technology = technologyOfAccess(values.number(idAt + 1))
	r.narrowband = values.number(idAt+1) == accessNarrowband
	if r.cell.Technology == "" {
		r.cell.Technology = [...]pdu.Technology{domainEPS: pdu.LTE, domain5GS: pdu.NR}[d]
	}
	area, areaErr := strconv.ParseUint(locationDigits(values.at(1), 8), 16, 24)
	id, idErr := strconv.ParseUint(locationDigits(values.at(idAt), 12), 16, 40)
	if areaErr == nil && idErr == nil && area|id != 0 && id != 0xffffffff {
		r.cell.Area, r.cell.ID, r.cell.Located = pdu.AreaCode(area), pdu.CellID(id), true
	}
	return r, true
}

// startsWithSetting reports whether the second field is the status. It is the
// area code if it is quoted or large. A small unquoted one could be either, but
// only a setting of 2 puts a cell into so short a line.
func startsWithSetting(values fields) bool {
	const lastStatus, withLocation = 11, 2
	second := values.at(1)
	if status := values.number(1); second.quoted || len(second.text) > 3 || status < 0 || status > lastStatus {
		return false
	}
	return len(values) == 2 || len(values) > 4 || values.at(2).quoted || values.at(2).text == "" ||
		values.number(0) == withLocation || values.number(0) == 0
}

// locationDigits undoes UCS2 in a field that is too long to be plain hex.
func locationDigits(f field, codedLength int) string {
	if len(f.text) >= codedLength {
		return uncoded(f.text, hexDigits)
	}
	return f.text
}

// technologyOfAccess reads an AcT value (TS 27.007 7.3).
func technologyOfAccess(access int) pdu.Technology {
	switch access {
	case 0, 1, 3, 8:
		return pdu.GSM
	case 2, 4, 5, 6:
		return pdu.UMTS
	case 7, accessNarrowband, 10, 13: // with dual connectivity the serving cell is LTE's
		return pdu.LTE
	case 11, 12:
		return pdu.NR
	}
	return ""
}

// parseOperator reads the reply to +COPS?, if it names a network by number.
func parseOperator(values fields) (pdu.Cell, bool) {
	const numeric = 2
	code := uncoded(values.at(2).text, decimalDigits)
	if values.number(1) != numeric || len(code) < 5 || len(code) > 6 || !onlyOf(code, decimalDigits) {
		return pdu.Cell{}, false
	}
	return pdu.Cell{Network: pdu.Network(code), Technology: technologyOfAccess(values.number(3))}, true
}
