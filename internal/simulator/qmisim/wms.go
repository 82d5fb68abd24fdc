package qmisim

import (
	"errors"
	"fmt"
	"slices"

	"cbd/internal/qrtr"
	"cbd/pdu"
)

const (
	eventReport            MessageID = 0x01 // in DMS too, and both a request and an indication
	setBroadcastActivation MessageID = 0x3c
	setBroadcastConfig     MessageID = 0x3d
	getBroadcastConfig     MessageID = 0x3e
	indicationRegister     MessageID = 0x47
	broadcastConfigChanged MessageID = 0x5e

	mode3GPP                   = 1
	formatSMS, formatBroadcast = 6, 7
)

// A channelList is shared by all clients.
type channelList struct {
	active               bool
	selected, unselected pdu.Channels
}

func (m *Modem) answerWMS(id MessageID, arguments tlvs, client reports) (tlvs, ErrorCode) {
	mode := arguments[0x01]
	switch {
	case id == eventReport:
		client.set(eventReport, arguments[0x10])
		return nil, 0
	case id == indicationRegister:
		client.set(broadcastConfigChanged, arguments[0x14])
		return nil, 0
	case id < setBroadcastActivation || id > getBroadcastConfig:
		return nil, errUnknownRequest
	case len(mode) == 0:
		return nil, errMissingArgument
	case mode[0] != mode3GPP || len(mode) != 1+int(bit(id == setBroadcastActivation)):
		return nil, errInvalidArgument
	case id == getBroadcastConfig:
		return tlvs{0x10: m.list.value()}, 0
	case id == setBroadcastConfig:
		return nil, m.writeList(arguments[0x10])
	case m.list.active == (mode[1] != 0):
		return nil, errNoEffect
	}
	m.list.active = mode[1] != 0
	return nil, 0
}

func (l channelList) value() []byte {
	value := append([]byte{bit(l.active)}, words(len(l.selected)+len(l.unselected))...)
	for i, r := range slices.Concat(l.unselected, l.selected) {
		value = slices.Concat(value, words(r.First, r.Last), []byte{bit(i >= len(l.unselected))})
	}
	return value
}

func (m *Modem) writeList(value []byte) ErrorCode {
	const entrySize = 5
	count := word(value, 0)
	if count < 0 || len(value) != 2+count*entrySize {
		return errMalformed
	}
	if most := m.opts.MaxRanges; most > 0 && count > most {
		if !m.opts.Truncates {
			return errTooLong
		}
		count = most
	}
	var ranges [2][]pdu.Range // unselected, and selected
	for entry := range slices.Chunk(value[2:2+count*entrySize], entrySize) {
		i := bit(entry[4] != 0)
		ranges[i] = append(ranges[i], pdu.Range{First: pdu.Channel(word(entry, 0)), Last: pdu.Channel(word(entry, 2))})
	}
	if m.opts.Merges {
		ranges[1] = append(ranges[1], m.list.selected...)
	}
	m.list.unselected = pdu.NewChannels(ranges[0]...)
	m.list.selected = pdu.NewChannels(ranges[1]...).Without(m.list.unselected)
	return 0
}

func (m *Modem) reportList() {
	m.indicate(qrtr.WMS, broadcastConfigChanged, tlvs{0x01: {mode3GPP}, 0x10: m.list.value()})
}

// Channels returns the selected channels.
func (m *Modem) Channels() (channels pdu.Channels) {
	m.locked(func() { channels = m.list.selected })
	return channels
}

// SetChannels replaces the list, as another program would.
func (m *Modem) SetChannels(channels pdu.Channels) {
	m.locked(func() {
		m.list.selected, m.list.unselected = channels, nil
		m.reportList()
	})
}

// Accepts reports whether a page on channel would reach a client now.
func (m *Modem) Accepts(channel pdu.Channel) (ok bool) {
	m.locked(func() { ok = m.deafTo(pdu.ChannelsOf(channel)) == nil })
	return ok
}

var errNoListener = errors.New("no client has asked WMS for messages")

// deafTo says why a page on one of the channels would not get through, if that is so.
func (m *Modem) deafTo(channels pdu.Channels) error {
	switch missing := channels.Without(m.list.selected); {
	case m.servers[qrtr.WMS] == nil:
		return errors.New("the modem does not offer WMS")
	case m.hung:
		return errors.New("the modem hangs")
	case m.around.RadioOff:
		return errors.New("the radio is off")
	case len(m.listeners(qrtr.WMS, eventReport)) == 0:
		return errNoListener
	case !m.list.active:
		return errors.New("broadcasts are not activated")
	case len(missing) > 0:
		return fmt.Errorf("the list lacks channel %d", missing[0].First)
	}
	return nil
}

// Broadcast sends pages from the air, and returns how many reached a client.
func (m *Modem) Broadcast(pages ...pdu.Page) int { return m.base.Broadcast(pages...) }

// transmit passes on one transmission in any layout. ETWS has a TLV of its own. All else
// comes page by page, and so without its warning area.
func (m *Modem) transmit(octets []byte, first pdu.Page) error {
	const primary, gsmSecondary, umtsSecondary, pageSize = 0, 1, 2, 88
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := m.deafTo(pdu.ChannelsOf(first.Channel)); err != nil {
		return err
	}
	var events []tlvs
	if _, isETWS := first.ETWS(); isETWS {
		var kind byte = gsmSecondary
		if first.Primary {
			kind = primary
		} else if len(octets) > pageSize {
			kind = umtsSecondary
		}
		events = []tlvs{{0x13: append([]byte{kind}, counted(octets)...), 0x14: networkNumbers(m.around.Cell.Network)}}
	} else {
		pages, _ := pdu.Parse(nil, octets) // the base has checked them
		for _, page := range pages {
			events = append(events, transfer(0xffffffff, formatBroadcast, page.Bytes()))
		}
	}
	for _, event := range events {
		if !m.indicate(qrtr.WMS, eventReport, event) {
			return errNoListener
		}
	}
	return nil
}

// transfer returns a message that asks to be acknowledged, as an EG25-G's broadcasts do.
func transfer(transaction uint32, format byte, octets []byte) tlvs {
	return tlvs{0x11: slices.Concat([]byte{0}, long(transaction), []byte{format}, counted(octets)), 0x16: {0}}
}

// ServiceCentre is the number that comes with each SMS.
const ServiceCentre = "+15555550100"

// ReceiveSMS hands every client that listens for broadcasts a whole SMS of 8-bit text
// from +15555550123 (TS 23.040 9.2.2.1). It reports whether any got it.
func (m *Modem) ReceiveSMS(text string) (delivered bool) {
	const most = 140
	head := "\x04\x0b\x91\x51\x55\x55\x05\x21\xf3\x00\x04\x62\x10\x10\x21\x00\x00\x00"
	text = text[:min(len(text), most)]
	event := transfer(1, formatSMS, slices.Concat([]byte(head), []byte{byte(len(text))}, []byte(text)))
	event[0x15] = append([]byte{byte(len(ServiceCentre))}, ServiceCentre...)
	m.locked(func() { delivered = m.indicate(qrtr.WMS, eventReport, event) })
	return delivered
}
