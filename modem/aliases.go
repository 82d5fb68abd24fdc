package modem

import (
	"cbd/modem/internal/source"
	"cbd/modem/internal/usb"
)

// These types are described in full in the package that defines them.
type (
	// Config says where modems are and how to treat them. Only Sources is required.
	Config = source.Config
	// A Baud is the speed of a UART in bits a second.
	Baud = source.Baud
	// FlowControl says how a UART and its modem hold each other back.
	FlowControl = source.FlowControl
	// A Name identifies a modem, also across restarts.
	Name = source.Name
	// An Event is one thing that a modem reports.
	Event = source.Event
	// An EventKind says what happened, and so which field of an Event is set.
	EventKind = source.EventKind
	// Roaming says whose network a modem is registered on.
	Roaming = source.Roaming
	// Text is a whole message from a source that gives no pages.
	Text = source.Text
	// A State says whether a modem can hear.
	State = source.State
	// A Problem is something that now impairs reception.
	Problem = source.Problem
	// Status describes a modem. It is never changed once sent.
	Status = source.Status
	// A Selection is the channels that a modem should receive, in groups of falling importance.
	Selection = source.Selection
	// Counters are totals for one modem since the pool started.
	Counters = source.Counters
	// A Record is what a public report may say about a modem.
	Record = source.Record
	// A Holder is another process that has a port open or locked.
	Holder = usb.Holder
)

// The kinds of event. A modem's first event is always StatusChanged.
const (
	PageHeard     = source.PageHeard
	TextHeard     = source.TextHeard
	CellChanged   = source.CellChanged
	StatusChanged = source.StatusChanged
	CardChanged   = source.CardChanged
	Checked       = source.Checked
	Removed       = source.Removed
)

// The values of Roaming.
const (
	Unregistered = source.Unregistered
	Home         = source.Home
	Visiting     = source.Visiting
)

// The states.
const (
	Absent    = source.Absent
	Starting  = source.Starting
	Listening = source.Listening
	Off       = source.Off
	Failed    = source.Failed
)

// The kinds of flow control.
const (
	FlowNone     = source.FlowNone
	FlowHardware = source.FlowHardware
)
