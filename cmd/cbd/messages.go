package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/cli"
	"cbd/pdu"
)

func listCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		GroupID: groupMessages,
		Short:   "List the messages, oldest first",
		Example: `  cbd list --kind warning
  cbd list --after 41 --json`,
		Args: cobra.NoArgs,
	}
	var filter dbusapi.Filter
	flags := cmd.Flags()
	flags.Uint64Var((*uint64)(&filter.After), "after", 0, "only those after this `id`")
	flags.Uint32Var(&filter.Limit, "limit", 0, "only this `number` of them: the newest, or the next with --after")
	flags.StringVar((*string)(&filter.Kind), "kind", "", "only this `kind`: normal, immediate, warning or data")
	flags.StringVar((*string)(&filter.Store), "store", "", "only those in this `store`: inbox, saved or none")
	channel := flags.Uint16("channel", 0, "only those on this `channel`")
	return printingClient(cmd, func([]string) (cli.Command, error) {
		if flags.Changed("channel") {
			filter.Channel = (*pdu.Channel)(channel)
		}
		return func(ctx context.Context, s cli.Session) error { return s.List(ctx, filter) }, (*engine.Filter)(&filter).Check()
	})
}

func showCommand() *cobra.Command {
	return printingClient(onMessages("show", "Show messages in full", func(ctx context.Context, s cli.Session, id engine.ID) error {
		return s.Show(ctx, id)
	}))
}

func ackCommand() *cobra.Command {
	return client(onMessages("ack", "Mark messages as read, which ends their tone", func(ctx context.Context, s cli.Session, id engine.ID) error {
		return s.Client.Acknowledge(ctx, id)
	}))
}

func saveCommand() *cobra.Command {
	return client(onMessages("save", "Move messages to the saved store", func(ctx context.Context, s cli.Session, id engine.ID) error {
		_, err := s.Client.Save(ctx, id)
		return err
	}))
}

func deleteCommand() *cobra.Command {
	return client(onMessages("delete", "Delete messages", func(ctx context.Context, s cli.Session, id engine.ID) error {
		return s.Client.Delete(ctx, id)
	}))
}

// onMessages makes a command that acts on each message that its arguments name.
func onMessages(name, short string, act func(context.Context, cli.Session, engine.ID) error) (*cobra.Command, prepare) {
	cmd := &cobra.Command{Use: name + " ID...", GroupID: groupMessages, Short: short, Args: cobra.MinimumNArgs(1)}
	return cmd, func(args []string) (cli.Command, error) {
		var ids []engine.ID
		for _, arg := range args {
			id, err := strconv.ParseUint(strings.TrimPrefix(arg, "#"), 10, 64)
			if err != nil {
				return nil, fmt.Errorf("%q is not a message's id; 'cbd list' shows them", arg)
			}
			ids = append(ids, engine.ID(id))
		}
		return func(ctx context.Context, s cli.Session) error {
			for _, id := range ids {
				if err := act(ctx, s, id); err != nil {
					return err
				}
			}
			return nil
		}, nil
	}
}

func watchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "watch",
		GroupID: groupMessages,
		Short:   "Print messages as they arrive",
		Long: `Print each new message as it arrives, and a partial warning again when more of it
comes. If the daemon restarts, watch waits for it and prints what it missed.

With --subscribe or --name it is also a terminal: it gets every page on those
channels, repeats included, whatever the user's settings say.`,
		Example: `  cbd watch --json
  cbd watch --subscribe 50,4370-4399 --name logger`,
		Args: cobra.NoArgs,
	}
	var w cli.Watch
	bus, output, flags := busFlag(cmd), jsonFlag(cmd), cmd.Flags()
	after := flags.Uint64("after", 0, "first print the stored messages after this `id`")
	channels := flags.String("subscribe", "", "be a terminal for these `channels`, any of 0-65535")
	flags.StringVar((*string)(&w.Terminal), "name", "", "the terminal's `name`; alone, it resumes the channels stored under it (default watch)")
	flags.BoolVar(&w.Events, "events", false, "also print every change and removal")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if w.Channels, err = pdu.ParseChannels(*channels); err != nil {
			return usageError{err}
		}
		if w.Terminal == "" && flags.Changed("subscribe") {
			w.Terminal = "watch"
		}
		if flags.Changed("after") {
			w.After = (*engine.ID)(after)
		}
		w.Bus, w.Out, w.Notes = *bus, output(), cmd.ErrOrStderr()
		return w.Run(cmd.Context())
	}
	return cmd
}
