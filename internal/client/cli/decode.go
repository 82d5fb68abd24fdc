package cli

import (
	"fmt"
	"io"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/atlog"
	"cbd/internal/daemon/country"
	"cbd/internal/plain"
)

// Decode prints each message in a log once, as soon as it is whole, and those that
// never are at the end. It names each bad line on complaints, and carries on.
// Warning channels are those of where, or the 3GPP's if that is "".
func Decode(log io.Reader, where engine.Country, out Output, complaints io.Writer) error {
	e := engine.New(engine.Config{Inspect: true, Country: where, Atlas: country.New(nil, "")})
	var timeless engine.Time
	bad := 0
	for entry, err := range atlog.Read(log) {
		if err != nil {
			bad++
			fmt.Fprintln(complaints, "cbd:", plain.Line(err.Error()))
		}
		for i := range entry.Pages {
			e.Page(timeless, "", &entry.Pages[i])
		}
		if err := printReceived(e, out); err != nil {
			return err
		}
	}
	e.Flush(timeless)
	if err := printReceived(e, out); err != nil {
		return err
	}
	if bad > 0 {
		return fmt.Errorf("lines that could not be read: %d", bad)
	}
	if e.Counters().Pages == 0 {
		fmt.Fprintln(complaints, "cbd: the input holds no cell broadcast page")
	}
	return nil
}

func printReceived(e *engine.Engine, out Output) error {
	for _, n := range e.Ready().Notices {
		if n.Kind != engine.MessageReceived {
			continue
		}
		if err := out.Message(dbusapi.NewMessage(n.Message)); err != nil {
			return err
		}
	}
	return nil
}
