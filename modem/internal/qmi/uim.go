package qmi

// cardStatusChanged is the indication of UIM.
const cardStatusChanged messageID = 0x32

const (
	tagCardStatus tag = 0x10
	tagStatusWord tag = 0x10
	tagFileData   tag = 0x11
)

// A cardState says whether the modem can use the card of its first subscription.
type cardState uint8

const (
	cardUnknown cardState = iota
	cardAbsent
	cardLocked
	cardBusy
	cardSIM
	cardUSIM
)

// parseCardStatus reads the response to getCardStatus, or cardStatusChanged.
func parseCardStatus(m message) cardState {
	const present = 1
	f := m.get(tagCardStatus)
	inUse := int(f.u16()) // the slot times 256, plus the application
	f.octets(6)           // the same for the other subscriptions
	state := cardAbsent
	for slot := range int(f.u8()) {
		// A card that is in no use yet may still be chosen, as on an SDM845 while it boots.
		if f.u8() == present && state == cardAbsent {
			state = cardBusy
		}
		f.octets(4) // the universal PIN, and an error
		for application := range int(f.u8()) {
			if kind, progress := f.u8(), f.u8(); slot<<8|application == inUse {
				state = applicationState(kind, progress)
			}
			f.octets(4)           // personalisation
			f.octets(int(f.u8())) // the AID
			f.octets(7)           // the PINs
		}
	}
	if f.short {
		return cardUnknown
	}
	return state
}

func applicationState(kind, progress uint8) cardState {
	const (
		sim                                   = 1
		needsPIN, needsPUK, pinBlocked, ready = 2, 3, 5, 7
	)
	switch {
	case progress == needsPIN, progress == needsPUK, progress == pinBlocked:
		return cardLocked
	case progress != ready:
		return cardBusy
	case kind == sim:
		return cardSIM
	}
	return cardUSIM
}

// A fileID names a file or a directory on a card.
type fileID uint16

// fileArguments names a file of the first subscription's card. path starts at the MF.
func fileArguments(file fileID, path []fileID) []tlv {
	return []tlv{one(0x01, 0, 0), {0x02, appendU16(append(appendU16(nil, file), byte(2*len(path))), path...)}}
}
