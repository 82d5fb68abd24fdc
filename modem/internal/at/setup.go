package at

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"cbd/internal/vendorlines"
)

// setUp reads each setting that reception needs and writes those that are wrong,
// so it serves for the first set-up and for every check.
func (s *session) setUp() error {
	doubted, freshDoubt := s.receiver.doubts.take()
	s.suspect = freshDoubt || !s.ready
	if doubted {
		s.inStep = false // a modem that is still starting ignores commands, and a probe waits least
	}
	if err := s.getInStep(); err != nil {
		return err
	}
	fresh := !s.greeted
	if fresh {
		s.greet()
	}
	textMode := s.choosePDUMode()
	s.receiver.textMode.Store(textMode)
	s.noteCharset(textMode)
	rewritten, err := s.routeBroadcasts()
	if err != nil {
		return err
	}
	switch echoes := s.receiver.echoReturned.Swap(false); {
	case fresh:
	case rewritten || echoes:
		s.lost("routing or echo")
		s.greet()
		s.list.forget()
		fresh = true
	case doubted:
		for _, command := range s.switches {
			s.tell(command)
		}
	}
	s.receiver.stored.sweep.Store(s.routing.stores())
	if textMode {
		s.tell("AT+CSDH=1") // the length tells an SMS from what follows it
	}
	s.reviewSavedChanges()
	if err := s.selectChannels(freshDoubt); err != nil {
		return err
	}
	if s.listed != nil && s.listed.restored && !fresh {
		s.lost("channels")
		s.greet()
	}
	return nil
}

// lost accounts for a setting that went without the modem saying so.
func (s *session) lost(setting string) {
	if s.ready {
		s.suspect = true
		s.receiver.doubts.confirm(time.Now())
		s.unit.count.repairs.Add(1)
		s.unit.log.Warn("the modem had lost its settings", "setting", setting)
	}
}

// greet finds out what the modem is, and sends the commands that cannot be read back.
func (s *session) greet() {
	s.tell("ATE0")
	s.tell("AT+CMEE=1")
	maker, model := s.askWords("AT+CGMI"), s.askWords("AT+CGMM")
	if !strings.Contains(strings.ToLower(model), strings.ToLower(maker)) {
		model = strings.TrimSpace(maker + " " + model)
	}
	s.model = cmp.Or(model, s.model)
	s.unit.trace.identified(s.model, s.askWords("AT+CGMR"))
	s.vendor = vendorOf(s.model)
	s.receiver.gsmOnly.Store(s.vendor.gsmOnly)
	s.switches = nil
	for _, commands := range append(s.vendor.enable, []string{vendorlines.EnablePrimary}) {
		// The first command of each series tells whether the modem knows the rest.
		if s.tell(commands[0]) {
			s.switches = append(s.switches, commands...)
			for _, command := range commands[1:] {
				s.tell(command)
			}
		}
	}
	s.greeted = s.broken == nil
}

// askWords returns a reply that is a line of free text, or "".
func (s *session) askWords(command string) string {
	const maxWords = 64
	lines, _ := s.ask(command)
	if len(lines) == 0 {
		return ""
	}
	_, words := splitLine(lines[0])
	words = uncoded(strings.Trim(words, `"`), wordLetters)
	return printable(words[:min(len(words), maxWords)])
}

// choosePDUMode reports whether the modem insists on text mode.
func (s *session) choosePDUMode() (textMode bool) {
	mode, _ := s.query("AT+CMGF?")
	return mode.number(0) != 0 && !s.tell("AT+CMGF=0") && mode.number(0) == 1
}

// noteCharset reads +CSCS, which other ports may share. It is changed only where
// text mode would otherwise drop letters from a warning.
func (s *session) noteCharset(textMode bool) {
	values, _ := s.query("AT+CSCS?")
	set := charset(strings.ToUpper(uncoded(values.at(0).text, wordLetters)))
	if textMode && !set.isLossless() {
		for _, better := range []charset{charsetUTF8, charsetUCS2, charsetGSM} {
			if s.tell(`AT+CSCS="` + string(better) + `"`) {
				set = better
				break
			}
		}
	}
	if s.broken == nil {
		s.receiver.set.Store(&set)
	}
}

// routing is the value of +CNMI (TS 27.005 3.4.1).
type routing struct {
	mode, sms, broadcasts int
	rest                  string // the fields after these, each with its comma
}

// The values of routing.broadcasts.
const (
	routeStored = 1 // stored, and announced by +CBMI
	routeDirect = 2 // printed as +CBM
	routeMixed  = 3 // class 3 printed, the rest stored
)

func (r routing) command() string {
	return fmt.Sprintf("AT+CNMI=%d,%d,%d%s", r.mode, r.sms, r.broadcasts, r.rest)
}

func (r routing) stores() bool { return r.broadcasts == routeStored || r.broadcasts == routeMixed }

func parseRouting(values fields) (routing, bool) {
	r := routing{mode: values.number(0), sms: values.number(1), broadcasts: values.number(2)}
	for i := 3; values.number(i) >= 0; i++ {
		r.rest += "," + strconv.Itoa(values.number(i))
	}
	return r, r.mode >= 0 && r.sms >= 0 && r.broadcasts >= 0
}

func (s *session) readRouting() (routing, error) {
	values, err := s.query("AT+CNMI?")
	if err != nil {
		return routing{}, err
	}
	s.showsRouting = true
	r, ok := parseRouting(values)
	if !ok {
		return routing{}, errors.New("the reply to AT+CNMI? makes no sense")
	}
	return r, nil
}

// routeBroadcasts has broadcasts sent to this port, and leaves SMS as it is. It
// writes every field, since an omitted one may fall back to its default, and it
// tries values in turn, since +CNMI=? lists some that are then refused.
func (s *session) routeBroadcasts() (rewritten bool, err error) {
	found, err := s.readRouting()
	if err != nil {
		if !s.showsRouting && !s.endsAttempt(err) && s.routeBlind() {
			return false, nil
		}
		return false, err
	}
	if found.mode != 0 && (found.broadcasts == routeDirect || found == s.routing) {
		s.routing = found
		return false, nil
	}
	modes := []int{2, 1, 3}
	if found.mode != 0 {
		modes = slices.Insert(slices.DeleteFunc(modes, func(m int) bool { return m == found.mode }), 0, found.mode)
	}
	for _, broadcasts := range []int{routeDirect, routeMixed, routeStored} {
		for _, mode := range modes {
			wanted := found
			wanted.mode, wanted.broadcasts = mode, broadcasts
			if _, err = s.ask(wanted.command()); s.endsAttempt(err) {
				return false, err
			} else if err != nil {
				continue
			}
			if got, _ := s.readRouting(); got.mode != 0 && got.broadcasts == broadcasts {
				s.routing = got
				return true, nil
			}
		}
	}
	return false, cmp.Or(err, errors.New("AT+CNMI is accepted and has no effect"))
}

// routeBlind is for a modem that never shows its routing, so that the SMS fields
// cannot be kept. It has each SMS stored and announced, which loses none.
func (s *session) routeBlind() bool {
	for _, mode := range []int{2, 1} {
		if wanted := (routing{mode, 1, routeDirect, ",0,0"}); s.tell(wanted.command()) {
			s.routing = wanted
			return true
		}
	}
	return false
}

// endsAttempt reports whether err says nothing about the command that got it, so
// that trying another form of the command is pointless.
func (d *dialogue) endsAttempt(err error) bool {
	var refused *refusal
	if errors.As(err, &refused) {
		return refused.card() != cardBlameless
	}
	return d.broken != nil || errors.Is(err, errNoAnswer)
}

// blameCard finds out whether the card is the cause of err.
func (s *session) blameCard(err error) cardState {
	var refused *refusal
	if errors.As(err, &refused) && refused.card() != cardBlameless {
		return refused.card()
	}
	values, err := s.query("AT+CPIN?")
	switch state := uncoded(values.at(0).text, wordLetters); {
	case errors.As(err, &refused):
		return refused.card()
	case strings.HasSuffix(state, "PIN"), strings.HasSuffix(state, "PUK"):
		return cardLocked
	case state == "NOT INSERTED", state == "SIM REMOVED":
		return cardAbsent
	case state == "NOT READY":
		return cardBusy
	}
	return cardBlameless
}

// reviewSavedChanges makes the vendor's lasting changes if it may, and else
// notes those that are due.
func (s *session) reviewSavedChanges() {
	var due []savedChange
	for _, review := range s.vendor.saved {
		change, needed := review(&s.dialogue)
		if needed && s.unit.owner.config.AllowSavedChanges && s.tell(change.command) {
			s.unit.log.Info("changed a setting that the modem saves", "command", change.command)
			change, needed = review(&s.dialogue)
		}
		if needed {
			due = append(due, change)
		}
	}
	if s.broken == nil {
		s.due = due
	}
}

func (s *session) selectChannels(doubted bool) error {
	selection := s.unit.selection.Load()
	if selection == nil {
		return nil
	}
	result, err := s.list.apply(*selection, s.vendor, s.receiver.charset(), doubted)
	if err != nil {
		return err
	}
	s.listed = &result
	return nil
}

// askCell switches cell reporting on for each domain that the modem has, and
// reads it. The receiver sees the replies go by. It does nothing during sleep.
func (s *session) askCell() {
	if s.unit.owner.asleep.Load() {
		return
	}
	s.resumeCellReports()
	for d := domainCount - 1; d >= 0; d-- {
		s.askDomain(d)
	}
}

func (s *session) askDomain(d domain) {
	const withLocation = 2
	command := "AT" + d.name()
	values, err := s.query(command + "?")
	if err != nil {
		return
	}
	found := values.number(0)
	s.reports[d].level = found
	for level := withLocation; level > max(found, 0); level-- {
		if s.tell(command + "=" + strconv.Itoa(level)) {
			s.reports[d].level = level
			s.tell(command + "?")
			return
		}
	}
}

// askNetwork has the serving network named.
func (s *session) askNetwork() {
	s.unit.tasks.drop(taskNetwork) // this covers every move so far
	values, err := s.query("AT+COPS?")
	s.radio.narrowband = values.number(3) == accessNarrowband
	// ModemManager switches the format back and forth, so it is checked each time.
	if _, numeric := parseOperator(values); err == nil && len(values) > 2 && !numeric && s.tell("AT+COPS=3,2") {
		s.tell("AT+COPS?")
	}
}
