package modemsim

import (
	"slices"
	"strings"
	"time"
)

// replayPause is how long a client is silent before the rest of a recording is played.
const replayPause = time.Second

// A player answers command lines from a Recording. The modem behind it runs them too,
// so that it delivers broadcasts once the recorded modem would have, and it answers
// whatever the recording cannot.
type player struct {
	recording *Recording
	asked     map[string]int
	// rewritten holds the settings that a client has given a value that the recording
	// does not have. What the recording reads back for them is out of date.
	rewritten map[string]bool
	pause     *time.Timer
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

// skipToEnd makes every command's last answer its next one. It returns the unsolicited
// lines that have not been played. If it has skipped anything, they end with a line that
// no client knows, so that the client asks again.
func (p *player) skipToEnd() (lines []string) {
	turns, skipped := map[string]int{}, false
	for _, e := range p.recording.exchanges {
		if turns[e.command]++; turns[e.command] > p.asked[e.command] {
			lines, skipped = append(lines, e.after...), true
			p.asked[e.command] = turns[e.command]
		}
	}
	if skipped {
		lines = append(lines, "REPLAY ENDED")
	}
	return lines
}

// playRestAfterPause leaves the modem as the recorded one was in the end, once the client
// has stopped asking. What changed hours into a recording then shows at once.
func (m *Modem) playRestAfterPause() {
	if m.player.pause != nil {
		m.player.pause.Stop()
	}
	m.player.pause = time.AfterFunc(replayPause, func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		if m.port != nil {
			sendRecorded(m.port, m.player.skipToEnd())
		}
	})
}

// sendRecorded sends lines as they are, so that a masked one is still an unknown line.
func sendRecorded(p *port, lines []string) {
	for _, line := range lines {
		if line != "" {
			p.send(framed(line))
		}
	}
}

// replay answers a command line from the recording, and reports whether it could.
func (m *Modem) replay(p *port, line string) bool {
	if m.player == nil {
		return false
	}
	m.playRestAfterPause()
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
	sendRecorded(p, slices.Concat(lines, []string{e.result}, e.after))
	return true
}

// adopt gives the modem a setting that the recorded one was seen to have.
func (m *Modem) adopt(line string) {
	name, values, _ := strings.Cut(line, ":")
	if slices.Contains([]string{"+CNMI", "+CSCB", "+CMGF", "+CSCS"}, name) {
		m.run(parseExtended(name + "=" + strings.NewReplacer("(", `"`, ")", `"`).Replace(strings.TrimSpace(values))))
	}
}
