package main

import (
	"fmt"
	"os"
	"os/signal"
	"strings"

	"github.com/spf13/cobra"

	"cbd/engine"
	"cbd/internal/client/cli"
)

func decodeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "decode [FILE]",
		GroupID: groupTools,
		Short:   "Print the messages in an AT log or in lines of hex",
		Long: `Print the messages in an AT log or in lines of hex, from FILE or standard input.
The log may be as it was pasted: with timestamps, line numbers, quotes or brackets.
It needs no daemon and filters nothing. A repeated message is printed once, and
unfinished ones come at the end, marked as partial.

A line that cannot be read is named on standard error, and makes the exit status 1.`,
		Example: `  cbd decode modem.log
  echo 0010003201114679785E9603 | cbd decode --json`,
		Args: cobra.MaximumNArgs(1),
	}
	output := jsonFlag(cmd)
	country := cmd.Flags().String("country", "", "give warnings the levels that they have in the country with this ISO 3166 `code`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(*country) != 0 && len(*country) != 2 {
			return usageError{fmt.Errorf("%q is not a two-letter country code such as DE", *country)}
		}
		signal.Reset() // there is nothing to clean up, and a read cannot be cancelled
		log := cmd.InOrStdin()
		if len(args) == 1 && args[0] != "-" {
			file, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			log = file
		}
		return cli.Decode(log, engine.Country(strings.ToUpper(*country)), output(), cmd.ErrOrStderr())
	}
	return cmd
}
