package qmi

import (
	"errors"
	"fmt"

	"cbd/internal/qrtr"
)

// A request names a message that a service takes.
type request struct {
	service qrtr.Service
	id      messageID
}

var (
	reportMessages     = request{qrtr.WMS, 0x01}
	activateBroadcasts = request{qrtr.WMS, 0x3c}
	setChannels        = request{qrtr.WMS, 0x3d}
	getChannels        = request{qrtr.WMS, 0x3e}
	reportSettings     = request{qrtr.WMS, 0x47}

	reportMode      = request{qrtr.DMS, 0x01}
	getManufacturer = request{qrtr.DMS, 0x21}
	getModel        = request{qrtr.DMS, 0x22}
	getRevision     = request{qrtr.DMS, 0x23}
	getMode         = request{qrtr.DMS, 0x2d}

	reportCells      = request{qrtr.NAS, 0x03}
	getServingSystem = request{qrtr.NAS, 0x24}
	getCellLocation  = request{qrtr.NAS, 0x43}
	getSystemInfo    = request{qrtr.NAS, 0x4d}

	readFile      = request{qrtr.UIM, 0x20}
	writeFile     = request{qrtr.UIM, 0x22}
	describeFile  = request{qrtr.UIM, 0x24}
	reportCard    = request{qrtr.UIM, 0x2e}
	getCardStatus = request{qrtr.UIM, 0x2f}
)

// A rule allows one request.
type rule struct {
	name string
	// public is the one TLV of the response whose value a trace or report may show, or 0.
	public tag
}

var errForbidden = errors.New("the request is not on the allow-list")

// ruleFor is the allow-list. WMS also handles SMS, so nothing that acknowledges, reads,
// deletes or routes a message, or makes cbd the primary client, may ever be added.
func ruleFor(r request) (_ rule, allowed bool) {
	for _, row := range [...]struct {
		request
		rule
	}{
		{reportMessages, rule{"Set Event Report", 0}},
		{activateBroadcasts, rule{"Set Broadcast Activation", 0}},
		{setChannels, rule{"Set Broadcast Config", 0}},
		{getChannels, rule{"Get Broadcast Config", tagChannels}},
		{reportSettings, rule{"Indication Register", 0}},
		{reportMode, rule{"Set Event Report", 0}},
		{getManufacturer, rule{"Get Manufacturer", 0}},
		{getModel, rule{"Get Model", 0}},
		{getRevision, rule{"Get Revision", 0}},
		{getMode, rule{"Get Operating Mode", tagMode}},
		{reportCells, rule{"Register Indications", 0}},
		{getServingSystem, rule{"Get Serving System", tagRegistration}},
		{getCellLocation, rule{"Get Cell Location Info", 0}},
		{getSystemInfo, rule{"Get System Info", 0}},
		{readFile, rule{"Read Transparent", tagStatusWord}},
		{writeFile, rule{"Write Transparent", tagStatusWord}},
		{describeFile, rule{"Get File Attributes", tagStatusWord}},
		{reportCard, rule{"Register Events", 0}},
		{getCardStatus, rule{"Get Card Status", 0}},
	} {
		if row.request == r {
			return row.rule, true
		}
	}
	return rule{}, false
}

func (r request) String() string {
	if rule, allowed := ruleFor(r); allowed {
		return serviceName(r.service) + " " + rule.name
	}
	return fmt.Sprintf("%s 0x%04X", serviceName(r.service), r.id)
}

// services lists those that the source uses.
func services() [4]qrtr.Service { return [...]qrtr.Service{qrtr.WMS, qrtr.DMS, qrtr.NAS, qrtr.UIM} }

func serviceName(s qrtr.Service) string {
	switch s {
	case qrtr.WMS:
		return "WMS"
	case qrtr.DMS:
		return "DMS"
	case qrtr.NAS:
		return "NAS"
	case qrtr.UIM:
		return "UIM"
	}
	return fmt.Sprint("service ", uint32(s))
}
