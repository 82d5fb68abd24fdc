package pdu

// A Channel is a message identifier: it names the source and type of a message.
type Channel uint16

// reservedForWarnings reports whether TS 23.041 9.4.1.2.2 sets c aside for
// public warning systems.
func (c Channel) reservedForWarnings() bool { return c >= 4352 && c <= 6399 }

// A Serial tells messages on one channel apart. It packs a Scope, a Code and an
// Update (TS 23.041 9.4.1.2.1).
type Serial uint16

// A Scope says how far a device may move before a serial names another message.
type Scope uint8

// The scopes, with the values they have on the air.
const (
	ScopeCellImmediate Scope = iota
	ScopeNetwork
	ScopeArea
	ScopeCell
)

// A Code is the 10-bit message code.
type Code uint16

// An Update is the 4-bit update number.
type Update uint8

// NewSerial packs its arguments, dropping bits that do not fit.
func NewSerial(scope Scope, code Code, update Update) Serial {
	return Serial(scope&3)<<14 | Serial(code&0x3ff)<<4 | Serial(update&0x0f)
}

// Scope returns the geographical scope.
func (s Serial) Scope() Scope { return Scope(s >> 14) }

// Code returns the message code.
func (s Serial) Code() Code { return Code(s >> 4 & 0x3ff) }

// Update returns the update number.
func (s Serial) Update() Update { return Update(s & 0x0f) }

// Supersedes reports whether u is newer than old. Update numbers wrap at 16, and
// one to eight steps ahead counts as newer (TS 23.041 9.4.1.2.1).
func (u Update) Supersedes(old Update) bool {
	ahead := (u - old) & 0x0f
	return ahead >= 1 && ahead <= 8
}

// A Coding is a data coding scheme (TS 23.038 clause 5).
type Coding uint8

// A Language is an ISO 639-1 code in lower case, or empty where none is given.
type Language string

// A Header is what precedes the content of a page.
type Header struct {
	Channel Channel
	Serial  Serial
	Coding  Coding
	// Number and Total place the page in its message: 1 <= Number <= Total <= 15.
	Number, Total uint8
	// Primary marks an ETWS primary notification, which has no coding and no text.
	Primary bool
}
