package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"cbd/internal/client/menu"
	"cbd/internal/client/words"
)

func menuCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "menu",
		GroupID: groupPeople,
		Short:   "Open the Cell Broadcast menu in a browser",
		Long: `Open the Cell Broadcast menu, with every setting and message, in a browser. Only
the user who starts it can reach it, and it ends a while after its last page closes.`,
		Args: cobra.NoArgs,
	}
	var o menu.Options
	bus := busFlag(cmd)
	noOpen := cmd.Flags().Bool("no-open", false, "print the menu's secret address, and open no browser")
	cmd.Flags().DurationVar(&o.Linger, "linger", menu.DefaultLinger, "the `time` to go on with no page open; 0 is for ever")
	languageFlag(cmd, &o.Language)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if o.Linger < 0 {
			return usageError{errors.New("--linger cannot be negative")}
		}
		if err := words.Check(o.Language); err != nil {
			return usageError{err}
		}
		o.Bus = *bus
		m, err := menu.Listen()
		if err != nil {
			return err
		}
		ctx, stop := context.WithCancel(cmd.Context())
		defer stop()
		failure := make(chan error, 1)
		go func() {
			if err := presentMenu(cmd, m, !*noOpen); err != nil {
				failure <- err
				stop()
			}
		}()
		err = m.Serve(ctx, o)
		if len(failure) > 0 {
			return <-failure
		}
		return err
	}
	return cmd
}

// presentMenu opens a browser or prints the address, and fails if neither reaches the user.
// A desktop entry's output goes to the journal, so the secret is printed only if needed.
func presentMenu(cmd *cobra.Command, m *menu.Menu, open bool) error {
	if open {
		err := m.OpenBrowser()
		if err == nil || isDiscarded(cmd.OutOrStdout()) {
			return err
		}
		cmd.PrintErrln("cbd:", err)
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), "The menu is at", m.URL())
	return err
}

// isDiscarded reports whether out is the null device, as it is under the agent.
func isDiscarded(out io.Writer) bool {
	file, isFile := out.(*os.File)
	if !isFile {
		return false
	}
	info, _ := file.Stat() // after an error, SameFile says no
	null, _ := os.Stat(os.DevNull)
	return os.SameFile(info, null)
}
