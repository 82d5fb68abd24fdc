package main

import (
	"context"

	"github.com/spf13/cobra"

	"cbd/dbusapi"
	"cbd/internal/client/cli"
)

func drillCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "drill",
		GroupID: groupPeople,
		Short:   "Send a test warning through this device's screen, sound and relay",
		Long: `Have the daemon make a test warning, and announce it as it would a real one. It
reaches the agent, the kiosk and the relay whatever levels are on, and is marked
as a test everywhere. It does not try the modem; 'cbd doctor' does that.`,
		Example: `  cbd drill
  cbd drill --loud`,
		Args: cobra.NoArgs,
	}
	var options dbusapi.DrillOptions
	cmd.Flags().BoolVar(&options.Loud, "loud", false, "use the tone of an emergency, which also plays on a muted output")
	return printingClient(cmd, func([]string) (cli.Command, error) {
		return func(ctx context.Context, s cli.Session) error {
			id, err := s.Client.Drill(ctx, options)
			if err != nil {
				return err
			}
			return s.Show(ctx, id)
		}, nil
	})
}
