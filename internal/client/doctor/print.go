package doctor

import (
	"errors"
	"fmt"
	"strings"

	"cbd/internal/client/cli"
	"cbd/internal/plain"
)

// Print writes the report, and returns an error unless a warning would get through.
func (r Report) Print(out cli.Output) error {
	modem := ""
	for _, f := range r.Findings {
		if out.JSON {
			if err := cli.PrintJSON(out, f); err != nil {
				return err
			}
			continue
		}
		if f.Modem != modem {
			fmt.Fprintln(out, strings.TrimSuffix("\n"+plain.Line(f.Modem), "\n"))
			modem = f.Modem
		}
		line := fmt.Sprintf("%-7s  %-9s  %s", f.Result, f.Check, f.Text)
		if f.Fix != "" {
			line = fmt.Sprintf("%s. Fix: %s", strings.TrimSuffix(line, "."), f.Fix)
		}
		fmt.Fprintln(out, plain.Line(line))
	}
	if !r.Hears {
		return errors.New("a warning would NOT get through")
	}
	if !out.JSON {
		fmt.Fprintln(out, "\nA warning would get through.")
	}
	return nil
}
