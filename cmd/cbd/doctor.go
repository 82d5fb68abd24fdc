package main

import (
	"github.com/spf13/cobra"

	"cbd/internal/client/doctor"
	"cbd/internal/daemon/config"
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
use with the same flags. It never sends anything to a modem. For a bug report, add
the file from 'cbd run --trace FILE'.`,
		Args: cobra.NoArgs,
	}
	var flags daemonFlags
	flags.add(cmd)
	output := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, err := flags.load()
		setup := doctor.Setup{Bus: *flags.bus, Sources: c.Modem.Sources, ConfigError: err, StateDir: flags.directory()}
		if len(setup.Sources) == 0 {
			setup.Sources = config.Default().Modem.Sources
		}
		return doctor.Examine(cmd.Context(), setup).Print(output())
	}
	return cmd
}
