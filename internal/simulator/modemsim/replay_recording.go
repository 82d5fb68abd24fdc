package modemsim

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

const (
	maxReport = 4 << 20
	// dialogueStart is the first line of each modem's dialogue in a report.
	dialogueStart = "0.000 # AT dialogue"
	// maskedValue stands in a report for whatever is private.
	maskedValue = "***"
)

// A Recording holds what one modem answered, from a file of "cbd doctor --report".
type Recording struct {
	exchanges []exchange            // oldest first
	answers   map[string][]exchange // the same, by command line
}

// An exchange is what came after one command line.
type exchange struct {
	command string
	lines   []string
	result  string // empty if the modem never ended its reply
	after   []string
}

// ReadRecording reads the first AT dialogue in a report. The report may have been
// indented, quoted or given other line ends on its way.
func ReadRecording(report io.Reader) (*Recording, error) {
	limited := &io.LimitedReader{R: report, N: maxReport + 1}
	scanner := bufio.NewScanner(limited)
	var exchanges []exchange
	started := false
	for scanner.Scan() {
		line := strings.TrimSpace(strings.TrimLeft(scanner.Text(), "\ufeff> \t"))
		direction, text, isDialogue := splitDialogueLine(line)
		if started && strings.HasPrefix(line, "0.000 # ") && strings.HasSuffix(line, " dialogue") {
			break
		}
		if started = started || line == dialogueStart; started && isDialogue {
			exchanges = withLine(exchanges, direction, text)
		}
	}
	switch {
	case scanner.Err() != nil:
		return nil, fmt.Errorf("this is no report: %w", scanner.Err())
	case limited.N == 0:
		return nil, fmt.Errorf("this is no report: it is larger than %d MiB", maxReport>>20)
	case len(exchanges) == 0:
		return nil, errors.New("it holds no AT dialogue; make one with 'cbd doctor --report FILE' while the daemon runs")
	}
	// The last command may still have been waiting when the report was made.
	if last := len(exchanges) - 1; exchanges[last].result == "" && last > 0 {
		exchanges = exchanges[:last]
	}
	r := &Recording{exchanges: withoutStoredBroadcasts(exchanges), answers: map[string][]exchange{}}
	for _, e := range r.exchanges {
		r.answers[e.command] = append(r.answers[e.command], e)
	}
	return r, nil
}

// withoutStoredBroadcasts leaves stored broadcasts to the simulator, since a report does
// not hold their pages. Only a modem that announced some and gave up none is replayed.
func withoutStoredBroadcasts(exchanges []exchange) []exchange {
	isNotice := func(line string) bool { return strings.HasPrefix(line, "+CBMI:") }
	announced, read := false, false
	for _, e := range exchanges {
		announced = announced || slices.ContainsFunc(slices.Concat(e.lines, e.after), isNotice)
		read = read || strings.HasPrefix(e.command, "AT+CMGR") && e.result == "OK"
	}
	if announced && !read {
		return exchanges
	}
	var kept []exchange
	for _, e := range exchanges {
		e.lines, e.after = slices.DeleteFunc(e.lines, isNotice), slices.DeleteFunc(e.after, isNotice)
		if name, _, _ := strings.Cut(e.command, "="); name != "AT+CMGR" && name != "AT+CMGD" && name != "AT+CPMS" {
			kept = append(kept, e)
		}
	}
	return kept
}

// splitDialogueLine reads a line such as "12.345 > AT+CNMI?".
func splitDialogueLine(line string) (direction, text string, ok bool) {
	seconds, rest, _ := strings.Cut(line, " ")
	direction, text, _ = strings.Cut(rest, " ")
	if _, err := strconv.ParseFloat(seconds, 64); err != nil {
		return "", "", false
	}
	if plain, err := strconv.Unquote(`"` + strings.ReplaceAll(text, `"`, `\"`) + `"`); err == nil {
		text = plain
	}
	return direction, text, direction == ">" || direction == "<"
}

func withLine(exchanges []exchange, direction, text string) []exchange {
	if direction == ">" {
		return append(exchanges, exchange{command: text})
	}
	if len(exchanges) == 0 {
		return nil
	}
	if name, _, _ := strings.Cut(text, ":"); strings.HasSuffix(name, "REG") {
		text = strings.ReplaceAll(text, "*", "1") // a made-up cell, written as the real one was
	}
	switch e := &exchanges[len(exchanges)-1]; {
	case e.result != "":
		e.after = append(e.after, text)
	case isResult(text):
		e.result = text
	default:
		e.lines = append(e.lines, text)
	}
	return exchanges
}

func isResult(line string) bool {
	name, _, _ := strings.Cut(line, ":")
	switch name {
	case "OK", "ERROR", "+CME ERROR", "+CMS ERROR", "COMMAND NOT SUPPORT", "TOO MANY PARAMETERS":
		return true
	}
	return false
}

func isMasked(line string) bool { return strings.Contains(line, maskedValue) }
