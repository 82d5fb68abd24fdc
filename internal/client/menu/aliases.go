package menu

import (
	"slices"
	"sync"

	"cbd/engine"
	"cbd/pdu"
)

// aliases stand for the channels above 999 in addresses, since the browser shows those and
// the user is to see no such number (S1). The zero value works, and is safe for concurrent use.
type aliases struct {
	mu       sync.Mutex
	channels []pdu.Channel // by alias
}

func (a *aliases) of(channel pdu.Channel) int {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !slices.Contains(a.channels, channel) {
		a.channels = append(a.channels, channel)
	}
	return slices.Index(a.channels, channel)
}

func (a *aliases) channel(alias int) (pdu.Channel, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if alias >= len(a.channels) {
		return 0, engine.ErrNotFound.Because("there is no such group of messages")
	}
	return a.channels[alias], nil
}
