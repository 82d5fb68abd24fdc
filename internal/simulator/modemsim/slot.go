package modemsim

import (
	"encoding/hex"
	"math"
	"strings"
)

// A CardState says whether the modem can use its card.
type CardState uint8

// The states of a card.
const (
	CardReady CardState = iota
	CardBusy
	CardLocked
	CardAbsent
)

func (s CardState) String() string { return [...]string{"ready", "busy", "locked", "absent"}[s] }

// A CardStep is one moment in a command that goes to the card.
type CardStep struct {
	// Command is the command without its "AT", such as "+CRSM=176,28485,0,0,10".
	Command string
	// Done is false before the card has seen the command, and true afterwards but
	// before the client has the reply.
	Done bool
}

// slot is the modem's card slot.
type slot struct {
	card      *Card // the last one, while the state is CardAbsent
	cardState CardState
	cardHook  func(CardStep)
}

// OnCardCommand calls hook before and after each +CRSM, +CSIM and +CUSATE. The
// modem answers nothing meanwhile, but the hook may use it and its card.
func (m *Modem) OnCardCommand(hook func(CardStep)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.cardHook = hook
}

// Card returns the card that is in the slot, or was last in it.
func (m *Modem) Card() *Card {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.card
}

// InsertCard swaps the card, or with nil takes it out, and tells the client.
func (m *Modem) InsertCard(card *Card) {
	if card == nil {
		m.SetCardState(CardAbsent)
		return
	}
	m.mu.Lock()
	m.card = card
	m.mu.Unlock()
	m.SetCardState(CardReady)
}

// SetCardState changes the state of the card, and tells the client.
func (m *Modem) SetCardState(state CardState) {
	m.move(func() {
		m.cardState = state
		m.announceCard()
	})
}

// UpdateCard changes a file over the air, and tells the client that the card has
// restarted. Card.SetFile does the same without telling.
func (m *Modem) UpdateCard(id FileID, content []byte) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.card.SetFile(id, content)
	m.announceCard()
}

func (m *Modem) announceCard() {
	if m.quirks.cardLine != "" {
		m.notify(m.quirks.cardLine)
		return
	}
	switch m.cardState {
	case CardReady:
		const ready = "+CPIN: READY"
		m.notify(ready)
		for _, line := range m.traits.cardLines {
			if line != ready {
				m.notify(line)
			}
		}
	case CardLocked:
		m.notify("+CPIN: SIM PIN")
	default:
		m.notify("+CPIN: NOT READY")
	}
}

// cardCommand answers the commands of TS 27.007 that need the card.
func (m *Modem) cardCommand(c command) (r reply, known bool) {
	switch c.name {
	case "+CPIN":
		if c.form == read && m.cardState == CardLocked {
			return answer("+CPIN: SIM PIN"), true
		}
		return m.withCard(c, read, func(command) reply { return answer("+CPIN: READY") }), true
	case "+CIMI":
		return m.withCard(c, execute, func(command) reply { return answer("%s", m.card.imsi()) }), true
	case "+CRSM":
		return m.hooked(c, m.restrictedAccess), true
	case "+CSIM":
		return m.hooked(c, m.genericAccess), true
	case "+CUSATE":
		return m.hooked(c, m.toolkitEnvelope), true
	}
	return r, false
}

// withCard runs c if it has the wanted form and the card is ready.
func (m *Modem) withCard(c command, wanted form, run func(command) reply) reply {
	switch {
	case c.form == test:
		return reply{}
	case c.form != wanted:
		return syntaxError()
	case m.cardState == CardAbsent:
		return m.equipmentError(10, "SIM not inserted")
	case m.cardState == CardLocked:
		return m.equipmentError(11, "SIM PIN required")
	case m.cardState == CardBusy:
		return m.equipmentError(14, "SIM busy")
	}
	return run(c)
}

func (m *Modem) hooked(c command, run func(command) reply) reply {
	step := func(done bool) {
		if hook := m.cardHook; hook != nil {
			m.mu.Unlock()
			defer m.mu.Lock()
			hook(CardStep{Command: c.name + "=" + strings.Join(c.args, ","), Done: done})
		}
	}
	step(false)
	defer step(true)
	return m.withCard(c, write, run)
}

// restrictedAccess answers +CRSM (TS 27.007 8.18).
func (m *Modem) restrictedAccess(c command) reply {
	r, ok := parseFileRequest(c.args)
	short := len(c.args) < 5 && (r.instruction != insGetResponse || m.traits.needsLength)
	if !ok || short || len(c.args) > 6 && m.traits.noPath {
		return syntaxError()
	}
	data, status := m.card.access(r)
	switch {
	case len(data) == 0:
		return answer("+CRSM: %d,%d", status>>8, status&0xff)
	case m.traits.registration.spaced:
		return answer("+CRSM: %d, %d, %X", status>>8, status&0xff, data)
	}
	return answer(`+CRSM: %d,%d,"%X"`, status>>8, status&0xff, data)
}

func parseFileRequest(args arguments) (r fileRequest, ok bool) {
	var numbers [5]int
	for i, most := range []int{math.MaxUint8, math.MaxUint16, math.MaxUint8, math.MaxUint8, math.MaxUint8} {
		if numbers[i], ok = args.number(i, most); !ok && (i < 2 || args.given(i)) {
			return r, false
		}
	}
	r = fileRequest{instruction: numbers[0], file: FileID(numbers[1]), offset: numbers[2]<<8 | numbers[3], length: numbers[4]}
	if r.data, ok = hexArgument(args, 5); !ok {
		return r, false
	}
	r.path, ok = args.text(6)
	return r, ok && len(args) <= 7
}

func hexArgument(args arguments, i int) ([]byte, bool) {
	text, ok := args.text(i)
	octets, err := hex.DecodeString(text)
	return octets, ok && err == nil
}

// genericAccess answers +CSIM (TS 27.007 8.17), whose length counts hex digits.
func (m *Modem) genericAccess(c command) reply {
	length, _ := c.args.number(0, math.MaxUint16)
	apdu, ok := hexArgument(c.args, 1)
	if !ok || length != 2*len(apdu) {
		return syntaxError()
	}
	return answer(`+CSIM: 4,"%04X"`, m.card.transmit(apdu))
}

// toolkitEnvelope answers +CUSATE (TS 27.007 12.2.5).
func (m *Modem) toolkitEnvelope(c command) reply {
	envelope, ok := hexArgument(c.args, 0)
	if !ok {
		return syntaxError()
	}
	status := m.card.envelope(envelope)
	if status == statusBusy {
		return answer(`+CUSATE: "",1`)
	}
	return answer("+CUSATE: \"\",0\r\n+CUSATE2: %d,%d", status>>8, status&0xff)
}
