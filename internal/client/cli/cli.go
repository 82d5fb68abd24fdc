// Package cli is what the command line's client commands do and print.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"cbd/dbusapi"
	"cbd/internal/plain"
)

// An Output is where a command prints, and in which form.
type Output struct {
	io.Writer
	// JSON asks for one object a line in place of text for people.
	JSON bool
}

// A Session is one command's connection to the daemon.
type Session struct {
	Client *dbusapi.Client
	Out    Output
}

// Run connects to bus and runs command.
func Run(ctx context.Context, bus dbusapi.Bus, out Output, command Command) error {
	client, err := dbusapi.Dial(bus)
	if err != nil {
		return notRunning(bus, err)
	}
	defer client.Close()
	if err = command(ctx, Session{client, out}); errors.Is(err, dbusapi.ErrNotRunning) {
		return notRunning(bus, err)
	}
	return err
}

// notRunning adds how to start the daemon to the reason why it cannot be reached.
func notRunning(bus dbusapi.Bus, cause error) error {
	if !errors.Is(cause, dbusapi.ErrNotRunning) {
		cause = fmt.Errorf("%w: %w", dbusapi.ErrNotRunning, cause)
	}
	return fmt.Errorf("%w\n%s", cause, HowToStart(bus))
}

// HowToStart tells the user how to start the daemon on bus.
func HowToStart(bus dbusapi.Bus) string {
	if bus == "system" {
		return "Start it with 'systemctl start cbd' or 'cbd run', or name its bus with --bus."
	}
	return fmt.Sprintf("Start it with 'cbd run --bus %s'.", bus)
}

// PrintJSON writes one line.
func PrintJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// printTable prints items as JSON, or as a table whose rows come from cells.
func printTable[T any](out Output, items []T, heading []string, none string, cells func(T) []string) error {
	if out.JSON {
		for _, item := range items {
			if err := PrintJSON(out, item); err != nil {
				return err
			}
		}
		return nil
	}
	if len(items) == 0 {
		_, err := fmt.Fprintln(out, none)
		return err
	}
	t := newTable(out)
	t.row(heading...)
	for _, item := range items {
		t.row(cells(item)...)
	}
	return t.Flush()
}

// A table lines up rows of untrusted text.
type table struct{ *tabwriter.Writer }

func newTable(w io.Writer) table { return table{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)} }

// row adds a row. Flush reports any error in writing.
func (t table) row(cells ...string) {
	safe := make([]string, len(cells))
	for i, cell := range cells {
		safe[i] = plain.Line(cell)
	}
	fmt.Fprintln(t, strings.TrimRight(strings.Join(safe, "\t"), "\t"))
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

func join[T ~string](words []T) string {
	texts := make([]string, len(words))
	for i, word := range words {
		texts[i] = string(word)
	}
	return strings.Join(texts, ", ")
}
