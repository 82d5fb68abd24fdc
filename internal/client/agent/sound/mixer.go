package sound

import (
	"errors"
	"log/slog"
	"slices"
	"strconv"
	"sync"
)

// A mixer turns the outputs up for as long as any emergency signal plays, and then puts
// the user's settings back (W3).
type mixer struct {
	log *slog.Logger

	mu      sync.Mutex
	signals int
	undo    undoList
}

// hold counts a signal as playing, until the returned function is called.
func (m *mixer) hold() (release func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.signals++
	return func() {
		m.mu.Lock()
		m.signals--
		m.mu.Unlock()
		m.restore()
	}
}

// restore puts back what was changed, by this process or one before it, unless a signal
// still plays. It reports whether it has no need to be called again.
func (m *mixer) restore() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.signals > 0 {
		return true
	}
	err := m.undo.carryOut()
	if err != nil {
		m.log.Warn("cannot put the volume back", "error", err)
	}
	return len(m.undo.settings) == 0
}

// raise makes the default output and the loudspeaker loud. It returns the name of the
// loudspeaker's output if that is not the default, and so needs a player of its own.
// After an error nothing was changed, and it is worth trying again.
func (m *mixer) raise() (second string, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	o, err := listOutputs()
	if err != nil {
		return "", err
	}
	cards, _ := list("list", "cards") // Without them, the outputs can still be raised.
	if slices.ContainsFunc(o.all, output.isEarpiece) || slices.ContainsFunc(cards.children, isInCall) {
		// The phone is at the user's ear, and the call must stay where it is.
		m.turnUp(o.usual, 0)
		return "", nil
	}
	if !o.loudspeaker().hasSpeaker() && m.selectProfile(cards) {
		o = m.listAgain(o)
	}
	if m.selectPort(o.loudspeaker()) {
		o = m.listAgain(o) // Each port has a volume of its own.
	}
	if len(o.all) == 0 {
		return "", errNoOutput
	}
	m.turnUp(o.usual, loudestFor(o.usual))
	if speaker := o.loudspeaker(); speaker.name() != o.usual.name() {
		m.turnUp(speaker, loudestFor(speaker))
		return speaker.name(), nil
	}
	return "", nil
}

var errNoOutput = errors.New("the sound server has no output")

func loudestFor(o output) level {
	if o.isWorn() {
		return wornLevel
	}
	return fullLevel
}

func (m *mixer) listAgain(former outputs) outputs {
	if o, err := listOutputs(); err == nil {
		return o
	}
	return former
}

func (m *mixer) selectProfile(cards entry) (changed bool) {
	for _, card := range cards.children {
		if profile := speakerProfile(card); profile != "" {
			m.change(setting{cardProfile, card.get("Name").value, []string{card.get("Active Profile").value}}, profile)
			return true
		}
	}
	return false
}

func (m *mixer) selectPort(o output) (changed bool) {
	port, active := speakerPort(o.entry).name, o.activePort().name
	if port == "" || port == active {
		return false
	}
	m.change(setting{sinkPort, o.name(), []string{active}}, port)
	return true
}

// turnUp unmutes an output, and raises any of its channels that are below least.
func (m *mixer) turnUp(o output, least level) {
	var former, raised []string
	for _, l := range o.levels() {
		former, raised = append(former, strconv.Itoa(int(l))), append(raised, strconv.Itoa(int(max(l, least))))
	}
	if !slices.Equal(former, raised) {
		m.change(setting{sinkVolume, o.name(), former}, raised...)
	}
	if o.isMuted() {
		m.change(setting{sinkMute, o.name(), []string{"1"}}, "0")
	}
}

// change records a setting, and then gives it new values. It does so even if the record
// cannot be written, since the warning matters more.
func (m *mixer) change(former setting, values ...string) {
	if err := m.undo.add(former); err != nil {
		m.log.Warn("cannot record the volume, so a crash would leave it raised", "error", err)
	}
	if err := (setting{former.Control, former.Device, values}).apply(); err != nil {
		m.log.Error("cannot make the signal loud", "error", err)
	}
}
