package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/cli"
	"cbd/pdu"
)

func channelsCommand() *cobra.Command {
	cmd := printingClient(&cobra.Command{
		Use:     "channels",
		GroupID: groupSettings,
		Short:   "Show or change the channels for ordinary broadcasts",
		Long: `Show or change the channels for ordinary broadcasts, 0 to 999. They are received
only after 'cbd on'. Warnings need no entry here. CHANNELS is a number, a range,
or a list such as 10,20-29.`,
		Example: `  cbd channels add 50 --label District
  cbd channels display 40 background
  cbd channels off 20-29`,
		Args: cobra.NoArgs,
	}, always(cli.Session.Channels))

	on, off := true, false
	cmd.AddCommand(
		printingClient(&cobra.Command{Use: "list", Short: "Show the list", Args: cobra.NoArgs}, always(cli.Session.Channels)),
		addChannelsCommand(),
		removeChannelsCommand(),
		channelsAction("on CHANNELS", "Switch channels on, adding them if need be",
			fixedChange(dbusapi.ChannelChange{Active: &on}), cli.Session.SetChannels),
		channelsAction("off CHANNELS", "Switch channels off, keeping them on the list",
			fixedChange(dbusapi.ChannelChange{Active: &off}), cli.Session.ChangeListed),
		channelsAction("label CHANNELS LABEL", "Describe channels", labelChange, cli.Session.ChangeListed),
		channelsAction("display CHANNELS MODE", "Have channels' messages shown as prompt, direct or background",
			displayChange, cli.Session.ChangeListed),
	)
	return cmd
}

// A changeReader reads the arguments that follow CHANNELS.
type changeReader func(args []string) (dbusapi.ChannelChange, error)

func fixedChange(change dbusapi.ChannelChange) changeReader {
	return func([]string) (dbusapi.ChannelChange, error) { return change, nil }
}

func labelChange(args []string) (dbusapi.ChannelChange, error) {
	return dbusapi.ChannelChange{Label: &args[0]}, nil
}

func displayChange(args []string) (dbusapi.ChannelChange, error) {
	switch display := engine.Display(args[0]); display {
	case engine.DisplayPrompt, engine.DisplayDirect, engine.DisplayBackground:
		return dbusapi.ChannelChange{Display: &display}, nil
	default:
		return dbusapi.ChannelChange{}, fmt.Errorf("%q is not prompt, direct or background", display)
	}
}

// channelsAction makes a subcommand with as many arguments as use names.
func channelsAction(use, short string, read changeReader,
	apply func(cli.Session, context.Context, pdu.Channels, dbusapi.ChannelChange) error,
) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(strings.Count(use, " "))}
	return client(cmd, func(args []string) (cli.Command, error) {
		channels, err := cli.ParseUserChannels(args[0])
		var change dbusapi.ChannelChange
		if err == nil {
			change, err = read(args[1:])
		}
		return func(ctx context.Context, s cli.Session) error { return apply(s, ctx, channels, change) }, err
	})
}

func addChannelsCommand() *cobra.Command {
	var cmd *cobra.Command
	var label, display string
	var off bool
	cmd = channelsAction("add CHANNELS [LABEL]", "Add channels to the list", func(args []string) (change dbusapi.ChannelChange, err error) {
		if display != "" {
			change, err = displayChange([]string{display})
		}
		if len(args) > 0 {
			change.Label = &args[0]
		} else if cmd.Flags().Changed("label") {
			change.Label = &label
		}
		on := !off
		change.Active = &on
		return change, err
	}, cli.Session.SetChannels)
	cmd.Args = cobra.RangeArgs(1, 2)
	cmd.Flags().StringVar(&label, "label", "", "the `text` shown with the channels' messages")
	cmd.Flags().StringVar(&display, "display", "", "the `mode` in which they are shown: prompt, direct or background")
	cmd.Flags().BoolVar(&off, "off", false, "add them switched off")
	return cmd
}

func removeChannelsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "remove CHANNELS", Short: "Take channels off the list", Args: cobra.ExactArgs(1)}
	return client(cmd, func(args []string) (cli.Command, error) {
		channels, err := cli.ParseUserChannels(args[0])
		return func(ctx context.Context, s cli.Session) error { return s.RemoveChannels(ctx, channels) }, err
	})
}

func indexCommand() *cobra.Command {
	return printingClient(&cobra.Command{
		Use:     "index",
		GroupID: groupSettings,
		Short:   "Show the channels that the network offers",
		Long: `Show the channels that the network offers in its index, which comes on channel 0.
'cbd channels add' switches one on under the name that it has here.`,
		Args: cobra.NoArgs,
	}, always(cli.Session.Index))
}
