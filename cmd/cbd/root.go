package main

import (
	"github.com/spf13/cobra"

	"cbd/internal/version"
)

// The headings under which --help lists the commands.
const (
	groupDaemon   = "daemon"
	groupSettings = "settings"
	groupMessages = "messages"
	groupPeople   = "people"
	groupTools    = "tools"
)

// commands makes the subcommands.
var commands = []func() *cobra.Command{
	runCommand, statusCommand, doctorCommand,
	onCommand, offCommand, setCommand, channelsCommand, indexCommand,
	listCommand, showCommand, watchCommand, ackCommand, saveCommand, deleteCommand,
	agentCommand, menuCommand, kioskCommand, relayCommand, drillCommand,
	demoCommand, simulateCommand, decodeCommand,
}

func rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "cbd",
		Short: "Receive cell broadcasts and public warnings",
		Long: `cbd receives cell broadcasts: the messages, public warnings above all, that a
mobile network sends to every device in an area. 'cbd run' is the daemon, and
most other commands are its clients. To see it work with no modem, try 'cbd demo'.

The exit status is 0 on success, 1 on failure and 2 for wrong usage.`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddGroup(
		&cobra.Group{ID: groupDaemon, Title: "The daemon:"},
		&cobra.Group{ID: groupSettings, Title: "Settings:"},
		&cobra.Group{ID: groupMessages, Title: "Messages:"},
		&cobra.Group{ID: groupPeople, Title: "Phones, kiosks and gateways:"},
		&cobra.Group{ID: groupTools, Title: "Without a modem:"},
	)
	for _, command := range commands {
		root.AddCommand(command())
	}
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"}) // it has just been added
	help.Args = helpTopic
	return root
}

// helpTopic makes help for an unknown command wrong usage, where cobra would succeed.
func helpTopic(help *cobra.Command, args []string) error {
	_, _, err := help.Root().Find(args)
	return err
}
