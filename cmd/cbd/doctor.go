package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"cbd/internal/client/doctor"
	"cbd/internal/daemon/config"
	"cbd/internal/plain"
)

func doctorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "doctor",
		GroupID: groupDaemon,
		Short:   "Say whether this device would get a warning now, and if not, what to do",
		Long: `Check the daemon, the port, its rivals, the modem, the card, the network, the
channel list, the storage and the last page heard, and say how to mend each failure.
The exit status is 1 if reception is deaf, and 0 if it is ok or only impaired.

With no daemon running, it looks at the ports and the database that 'cbd run' would
use with the same flags. It never sends anything to a modem.

--report also writes a text file to send with a bug report: versions, findings, each
modem's make and firmware, and its recent dialogue. The file holds no card number,
IMEI, phone number, SMS, cell or position. 'cbd simulate --replay' plays it back.`,
		Args: cobra.NoArgs,
	}
	var flags daemonFlags
	flags.add(cmd)
	output := jsonFlag(cmd)
	file := cmd.Flags().String("report", "", "also write a report for the developers to `file`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, err := flags.load()
		setup := doctor.Setup{Bus: *flags.bus, Sources: c.Modem.Sources, ConfigError: err, StateDir: flags.directory()}
		if len(setup.Sources) == 0 {
			setup.Sources = config.Default().Modem.Sources
		}
		report := doctor.Examine(cmd.Context(), setup)
		if cmd.Flags().Changed("report") {
			if err := os.WriteFile(*file, []byte(report.Public(cmd.Context(), setup)), 0o644); err != nil { //nolint:gosec // It is made to be shared.
				return fmt.Errorf("the report cannot be written: %w", err)
			}
			fmt.Fprintln(cmd.ErrOrStderr(), "The report is in", plain.Line(*file))
		}
		return report.Print(output())
	}
	return cmd
}
