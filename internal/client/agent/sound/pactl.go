package sound

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// pactlPatience is how long the sound server may take over one command.
const pactlPatience = 5 * time.Second

// pactl runs a command of the tool that sets up both PulseAudio and PipeWire.
func pactl(arguments ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), pactlPatience)
	defer cancel()
	cmd := exec.CommandContext(ctx, "pactl", arguments...)
	cmd.Env, cmd.WaitDelay = append(os.Environ(), "LC_ALL=C"), time.Second
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("pactl %s: %w", strings.Join(arguments, " "), err)
	}
	return string(out), nil
}

// An entry is a line of pactl's output, with the lines that are indented under it. That
// form is read because older versions have no JSON, and 16.1 spoils any that is not ASCII.
type entry struct {
	name, value string
	children    []entry
}

func list(arguments ...string) (entry, error) {
	out, err := pactl(arguments...)
	return parseEntries(out), err
}

func parseEntries(text string) (root entry) {
	for line := range strings.Lines(text) {
		content := strings.TrimSpace(line)
		if content == "" {
			continue
		}
		parent := &root
		for depth := 0; line[depth] == '\t' && len(parent.children) > 0; depth++ {
			parent = &parent.children[len(parent.children)-1]
		}
		name, value, isProperty := strings.Cut(content, ` = "`)
		if !isProperty {
			name, value, _ = strings.Cut(content+" ", ": ")
		}
		parent.children = append(parent.children, entry{name: name, value: strings.Trim(value, `" `)})
	}
	return root
}

// get returns the child with a name, or the zero entry.
func (e entry) get(name string) entry {
	if at := slices.IndexFunc(e.children, func(child entry) bool { return child.name == name }); at >= 0 {
		return e.children[at]
	}
	return entry{}
}

// mentions reports whether a line has any of some words, which are in lower case.
func (e entry) mentions(words ...string) bool {
	line := strings.ToLower(e.name + " " + e.value)
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(line, word) })
}
