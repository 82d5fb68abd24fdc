package main

import (
	"context"

	"github.com/spf13/cobra"

	"cbd/dbusapi"
	"cbd/internal/client/cli"
)

// busFlag adds --bus to cmd, and returns where its value will be.
func busFlag(cmd *cobra.Command) *dbusapi.Bus {
	bus := dbusapi.Bus("system")
	cmd.Flags().Var((*busValue)(&bus), "bus", "the daemon's bus: system, session or a D-Bus address")
	return &bus
}

// A busValue is a Bus that is checked as the command line is read.
type busValue dbusapi.Bus

func (b *busValue) String() string { return string(*b) }
func (b *busValue) Type() string   { return "bus" }

func (b *busValue) Set(value string) error {
	*b = busValue(value)
	return dbusapi.Bus(value).Check()
}

// jsonFlag adds --json to cmd, and returns a function that gives its output.
func jsonFlag(cmd *cobra.Command) func() cli.Output {
	json := cmd.Flags().Bool("json", false, "print one JSON object a line")
	return func() cli.Output { return cli.Output{Writer: cmd.OutOrStdout(), JSON: *json} }
}

// A prepare function checks a command's arguments, and returns what to do with the
// daemon. Its errors are mistakes of usage.
type prepare func(args []string) (cli.Command, error)

// client makes cmd a command that calls the daemon and prints nothing.
func client(cmd *cobra.Command, p prepare) *cobra.Command {
	return connect(cmd, func() cli.Output { return cli.Output{Writer: cmd.OutOrStdout()} }, p)
}

// printingClient is like client for a command that prints, and so takes --json.
func printingClient(cmd *cobra.Command, p prepare) *cobra.Command {
	return connect(cmd, jsonFlag(cmd), p)
}

func connect(cmd *cobra.Command, output func() cli.Output, p prepare) *cobra.Command {
	bus := busFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		command, err := p(args)
		if err != nil {
			return usageError{err}
		}
		return cli.Run(cmd.Context(), *bus, output(), command)
	}
	return cmd
}

// always is the prepare function of a command with no arguments.
func always(method func(cli.Session, context.Context) error) prepare {
	return func([]string) (cli.Command, error) {
		return func(ctx context.Context, s cli.Session) error { return method(s, ctx) }, nil
	}
}
