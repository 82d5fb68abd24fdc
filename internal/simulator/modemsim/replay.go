package modemsim

import (
	"slices"
	"strings"
)

// A player answers command lines from a Recording. The modem behind it runs them too,
// so that it delivers broadcasts once the recorded modem would have, and it answers
// whatever the recording cannot.
type player struct {
	recording *Recording
	asked     map[string]int
	// rewritten holds the settings that a client has given a value that the recording
	// does not have. What the recording reads back for them is out of date.
	rewritten map[string]bool
}

func newPlayer(r *Recording) *player {
	if r == nil {
		return nil
	}
	return &player{recording: r, asked: map[string]int{}, rewritten: map[string]bool{}}
}

// next returns the answers to a line in the recorded order. The last one is given again
// and again, but without the unsolicited lines that followed it.
func (p *player) next(line string, commands []command) (e exchange, found bool) {
	answers := p.recording.answers[line]
	for _, c := range commands {
		if c.form == write && len(answers) == 0 {
			p.rewritten[c.name] = true
		}
		if c.form == read && p.rewritten[c.name] {
			return exchange{}, false
		}
	}
	if len(answers) == 0 {
		return exchange{}, false
	}
	turn := p.asked[line]
	p.asked[line]++
	e = answers[min(turn, len(answers)-1)]
	if turn >= len(answers) {
		e.after = nil
	}
	return e, true
}

// replay answers a command line from the recording, and reports whether it could.
func (m *Modem) replay(p *port, line string) bool {
	if m.player == nil {
		return false
	}
	commands, _ := parseCommands(line[len("AT"):])
	e, found := m.player.next(line, commands)
	if !found {
		return false
	}
	lines := slices.DeleteFunc(slices.Clone(e.lines), isMasked)
	if e.result == "OK" {
		own := m.runAll(commands)
		m.echo = false // the recording has the echoes
		if len(lines) < len(e.lines) && len(own.lines) > 0 {
			lines = own.lines
		}
		for _, line := range lines {
			m.adopt(line)
		}
	}
	for _, line := range slices.Concat(lines, []string{e.result}, e.after) {
		if line != "" && line != maskedValue {
			p.send(framed(line))
		}
	}
	return true
}

// adopt gives the modem a setting that the recorded one was seen to have.
func (m *Modem) adopt(line string) {
	name, values, _ := strings.Cut(line, ":")
	if slices.Contains([]string{"+CNMI", "+CSCB", "+CMGF", "+CSCS"}, name) {
		m.run(parseExtended(name + "=" + strings.NewReplacer("(", `"`, ")", `"`).Replace(strings.TrimSpace(values))))
	}
}
