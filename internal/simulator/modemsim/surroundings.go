package modemsim

import "cbd/pdu"

// Surroundings are the network and the card of a modem at one moment. A simulator of
// another protocol reads them, so that the same commands move it and change its card.
type Surroundings struct {
	Cell                                   pdu.Cell
	Covered, Registered, Roaming, RadioOff bool
	Card                                   *Card
	CardState                              CardState
}

// Surroundings returns the modem's network and card as they are now.
func (m *Modem) Surroundings() Surroundings {
	m.mu.Lock()
	defer m.mu.Unlock()
	return Surroundings{m.cell, m.covered, m.registered(), m.roaming, m.radioOff, m.card, m.cardState}
}

// Classic reports whether the card is a 2G SIM.
func (c *Card) Classic() bool { return c.opts.Classic }

// IMSI returns the subscriber's number.
func (c *Card) IMSI() string { return c.imsi() }

// Describe answers GET RESPONSE for a file under a path such as "3F007FFF".
func (c *Card) Describe(path string, file FileID) ([]byte, StatusWord) {
	return c.access(fileRequest{instruction: insGetResponse, file: file, path: path})
}

// Read answers READ BINARY.
func (c *Card) Read(path string, file FileID, offset, length int) ([]byte, StatusWord) {
	return c.access(fileRequest{instruction: insReadBinary, file: file, path: path, offset: offset, length: length})
}

// Update answers UPDATE BINARY.
func (c *Card) Update(path string, file FileID, offset int, data []byte) StatusWord {
	_, status := c.access(fileRequest{instruction: insUpdateBinary, file: file, path: path, offset: offset, length: len(data), data: data})
	return status
}
