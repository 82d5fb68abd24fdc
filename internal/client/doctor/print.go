package doctor

import (
	"errors"
	"fmt"
	"strings"

	"cbd/dbusapi"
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
	return r.printVerdict(out)
}

func (r Report) printVerdict(out cli.Output) error {
	var verdict string
	switch r.Reception {
	case dbusapi.ReceptionOK:
		verdict = "A warning would get through."
	case dbusapi.ReceptionImpaired:
		verdict = "Reception is impaired: some warnings may be lost or late."
	case "":
		return errors.New("the daemon is older than this program and gives no verdict; restart it")
	default:
		return errors.New("a warning would NOT get through")
	}
	if !out.JSON {
		fmt.Fprintln(out, "\n"+verdict)
	}
	return nil
}
