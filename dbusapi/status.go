package dbusapi

import (
	"time"

	"cbd/engine"
	"cbd/pdu"
)

// Status is the daemon's detailed state. It locates the device and names its
// cards, so not everyone may read it.
type Status struct {
	Version  string        `json:"Version"`
	Pid      uint32        `json:"Pid"`
	Modems   []ModemStatus `json:"Modems"`
	Counters Counters      `json:"Counters"`
	Storage  StorageStatus `json:"Storage"`
}

// ModemStatus describes one modem, its cell and its card.
type ModemStatus struct {
	Name   engine.ModemName `json:"Name"`
	State  State            `json:"State"`
	Device string           `json:"Device,omitempty"`
	Model  string           `json:"Model,omitempty"`
	// Channels is the modem's list as read back; Missing is what did not fit.
	Channels string    `json:"Channels"`
	Missing  string    `json:"Missing,omitempty"`
	LastPage time.Time `json:"LastPage,omitzero"`
	Faults   []Fault   `json:"Faults,omitempty"`
	Advice   []string  `json:"Advice,omitempty"`

	Network    pdu.Network    `json:"Network,omitempty"`
	Technology pdu.Technology `json:"Technology,omitempty"`
	Area       *pdu.AreaCode  `json:"Area,omitempty"`
	Cell       *pdu.CellID    `json:"Cell,omitempty"`
	Roaming    bool           `json:"Roaming"`

	Card        string      `json:"Card,omitempty"`
	HomeNetwork pdu.Network `json:"HomeNetwork,omitempty"`
	CardFaults  []Fault     `json:"CardFaults,omitempty"`
}

// A Dialogue is what a modem and the daemon have lately said to each other. It holds
// no card number, IMEI, phone number, SMS, cell or position.
type Dialogue struct {
	Model    string   `json:"Model,omitempty"`
	Firmware string   `json:"Firmware,omitempty"`
	Lines    []string `json:"Lines,omitempty"`
}

// A Fault is a Problem with what to do about it.
type Fault struct {
	Code string `json:"Code"`
	Text string `json:"Text"`
	Fix  string `json:"Fix,omitempty"`
}

// Counters count from the daemon's start.
type Counters struct {
	Pages    uint64 `json:"Pages"`
	Repeats  uint64 `json:"Repeats"`
	Filtered uint64 `json:"Filtered"`
	Messages uint64 `json:"Messages"`
	Warnings uint64 `json:"Warnings"`
	Refused  uint64 `json:"Refused"`
	Dropped  uint64 `json:"Dropped"`
	BadLines uint64 `json:"BadLines"`
}

// StorageStatus says how full and how healthy the stores are.
type StorageStatus struct {
	InboxPages uint32  `json:"InboxPages"`
	InboxLimit uint32  `json:"InboxLimit"`
	SavedPages uint32  `json:"SavedPages"`
	SavedLimit uint32  `json:"SavedLimit"`
	Warnings   uint32  `json:"Warnings"`
	Faults     []Fault `json:"Faults,omitempty"`
}
