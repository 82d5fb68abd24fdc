package modemsim

import (
	"strconv"
	"strings"
)

// A form is one of the four ways to write an extended command (V.250 5.4).
type form uint8

const (
	execute form = iota // +X
	read                // +X?
	test                // +X=?
	write               // +X=...
)

// A command is one of those on a command line. A basic command, such as E0, has
// its number as its only argument.
type command struct {
	name string
	form form
	args arguments
}

// parseCommands splits what follows "AT" into its commands.
func parseCommands(body string) (commands []command, ok bool) {
	if strings.Count(body, `"`)%2 != 0 {
		return nil, false
	}
	for _, part := range splitOutsideQuotes(body, ';') {
		for part = strings.TrimSpace(part); part != ""; part = strings.TrimSpace(part) {
			var c command
			if strings.ContainsRune("+^", rune(part[0])) {
				c, part = parseExtended(part), ""
			} else {
				c, part = parseBasic(part)
			}
			commands = append(commands, c)
		}
	}
	return commands, true
}

func parseBasic(s string) (c command, rest string) {
	size := 1
	if s[0] == '&' && len(s) > 1 {
		size = 2
	}
	rest = strings.TrimLeft(s[size:], "0123456789")
	return command{name: strings.ToUpper(s[:size]), args: splitArguments(s[size : len(s)-len(rest)])}, rest
}

func parseExtended(s string) command {
	name, values, hasValues := strings.Cut(s, "=")
	c := command{name: strings.ToUpper(strings.TrimSpace(name))}
	switch {
	case values == "?":
		c.form = test
	case hasValues:
		c.form, c.args = write, splitArguments(values)
	case strings.HasSuffix(c.name, "?"):
		c.form, c.name = read, strings.TrimSuffix(c.name, "?")
	}
	return c
}

func splitOutsideQuotes(s string, separator byte) []string {
	var parts []string
	start, quoted := 0, false
	for i := range len(s) {
		if s[i] == '"' {
			quoted = !quoted
		} else if s[i] == separator && !quoted {
			parts, start = append(parts, s[start:i]), i+1
		}
	}
	return append(parts, s[start:])
}

// arguments holds the values of a command as written, quotes included.
type arguments []string

func splitArguments(s string) arguments {
	if s == "" {
		return nil
	}
	args := splitOutsideQuotes(s, ',')
	for i := range args {
		args[i] = strings.TrimSpace(args[i])
	}
	return args
}

func (a arguments) given(i int) bool { return i < len(a) && a[i] != "" }

// number returns argument i, if it is a number from 0 to most.
func (a arguments) number(i, most int) (int, bool) {
	if !a.given(i) {
		return 0, false
	}
	n, err := strconv.ParseUint(a[i], 10, 31)
	return int(n), err == nil && int(n) <= most
}

// text returns argument i, if it is a string in quotes or is omitted.
func (a arguments) text(i int) (string, bool) {
	if !a.given(i) {
		return "", true
	}
	s, opened := strings.CutPrefix(a[i], `"`)
	s, closed := strings.CutSuffix(s, `"`)
	return s, opened && closed
}
