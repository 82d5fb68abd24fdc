package modemsim

import (
	"fmt"
	"slices"
	"strings"
)

const storageSize = 32

// inbox is what the modem holds for its client. A restart empties it.
type inbox struct {
	stored        [storageSize]*heard // the "BM" storage, from index 1
	held          []string            // unsolicited lines kept back by +CNMI mode 0
	interjections []string            // unsolicited lines for the next echo or reply
	delivered     map[string]bool     // for Options.Once
}

// Stored returns how many pages are in the modem's broadcast storage.
func (m *Modem) Stored() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.used("BM")
}

// ReadStorage returns the storage that +CPMS has chosen for reading, such as "SM".
func (m *Modem) ReadStorage() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.readStorage
}

func (m *Modem) used(storage string) (n int) {
	for _, h := range m.stored {
		if h != nil && storage == "BM" {
			n++
		}
	}
	return n
}

// store keeps h and returns the line that says so.
func (m *Modem) store(h heard) (line string, ok bool) {
	i := slices.Index(m.stored[:], nil)
	if i < 0 {
		return "", false
	}
	m.stored[i] = &h
	return fmt.Sprintf(`+CBMI: "%s",%d`, m.charset.encode("BM"), i+1), true
}

// storageCommand answers +CPMS. Only the storage for reading can be changed.
func (m *Modem) storageCommand(c command) reply {
	names := []string{"SM", "ME", "BM"}
	if m.traits.noStore {
		names = names[:2]
	}
	switch c.form {
	case test:
		return answer(`+CPMS: ("%s"),("SM"),("SM")`, strings.Join(names, `","`))
	case read:
		return answer(`+CPMS: "%s",%d,%d,"%[4]s",0,%[3]d,"%[4]s",0,%[3]d`,
			m.charset.encode(m.readStorage), m.used(m.readStorage), storageSize, m.charset.encode("SM"))
	default:
		name, ok := m.stringArgument(c, 0)
		if !ok || !slices.Contains(names, name) {
			return smsNotAllowed.reply()
		}
		m.readStorage = name
		return answer("+CPMS: %d,%d,0,%[2]d,0,%[2]d", m.used(name), storageSize)
	}
}

// storedAt returns the place that c names. The SMS storages are always empty.
func (m *Modem) storedAt(c command) (place **heard, ok bool) {
	index, ok := c.args.number(0, storageSize)
	if !ok || index == 0 || m.readStorage != "BM" {
		return nil, false
	}
	return &m.stored[index-1], true
}

// readStored answers +CMGR (TS 27.005 3.4.3 and 4.2).
func (m *Modem) readStored(c command) reply {
	place, ok := m.storedAt(c)
	switch {
	case c.form == test:
		return reply{}
	case !ok || *place == nil:
		return smsBadIndex.reply()
	case m.quirks.refusedReads > 0:
		m.quirks.refusedReads--
		return smsUnknownError.reply()
	case m.textMode:
		return answer(`+CMGR: "REC UNREAD",%s`, m.textForm((*place).page))
	}
	return answer("+CMGR: 0,,%s", m.pduForm((*place).octets))
}

func (m *Modem) deleteStored(c command) reply {
	if c.form == test {
		return answer("+CMGD: (1-%d)", storageSize)
	}
	place, ok := m.storedAt(c)
	if !ok {
		return smsBadIndex.reply()
	}
	*place = nil
	return reply{}
}
